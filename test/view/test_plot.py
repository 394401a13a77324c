import math

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image, ImageColor, ImageSequence

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.grid import OCCUPIED, UNKNOWN, Grid
from lsb_cbf_controller.geometry.pose import TICK, Goal, Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.geometry.zones import Zone
from lsb_cbf_controller.sim.movers import ScriptedMover
from lsb_cbf_controller.sim.record import Traffic
from lsb_cbf_controller.view.animation import MAX_FRAMES
from lsb_cbf_controller.view.drawing import draw_world
from lsb_cbf_controller.view.map_picture import map_picture
from lsb_cbf_controller.view.palette import COLOURS
from lsb_cbf_controller.view.plot import plot_run, run_figure

WORLD = World((0, 0, 4, 2), [[(1, 0), (2, 0), (2, 0.5)]], [(3, 1.7, 0.2)])
BOX = Footprint([(0.3, 0.2), (-0.3, 0.2), (-0.3, -0.2), (0.3, -0.2)])
GOALS = [Goal(2, 1), Goal(3.5, 1, 0)]


def straight(rows):
    """A trace along y = 1, and its clearances."""
    trace = np.zeros((rows, 6))
    trace[:, 0], trace[:, 1], trace[:, 2], trace[:, 4] = np.arange(rows) * TICK, np.linspace(0.5, 3.5, rows), 1, 0.7
    return trace, np.linspace(0.4, 0.2, rows)


def colours_at(world, places):
    figure = Figure()
    draw_world(axes := figure.add_subplot(), world)
    (canvas := FigureCanvasAgg(figure)).draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1]
    return ["#" + bytes(pixels[int(y), int(x), :3]).hex() for x, y in axes.transData.transform(places)]


def test_obstacles_are_drawn_where_they_stand():
    assert colours_at(WORLD, [(1.9, 0.2), (3, 1.7), (1, 1)]) == [COLOURS["wall"], COLOURS["wall"], COLOURS["floor"]]


def test_zones_are_tinted_with_their_holes_left_open_and_labelled(tmp_path):
    ring = Zone([(2.2, 0.1), (3.9, 0.1), (3.9, 0.7), (2.2, 0.7)], 0.25, [[(3, 0.2), (3.8, 0.2), (3.8, 0.6), (3, 0.6)]])
    world = WORLD.with_zones([ring, Zone([(0, 1.4), (2, 1.4), (2, 2), (0, 2)]), Zone([(90, 0), (99, 0), (99, 9)], 9)])
    figure = run_figure(world, BOX, *straight(5), GOALS, "")
    (canvas := FigureCanvasAgg(figure)).draw()
    scene, pixels = figure.axes[0], np.asarray(canvas.buffer_rgba())[::-1].astype(int)
    slow, hole, out = (
        pixels[int(y), int(x)] for x, y in scene.transData.transform([(2.3, 0.2), (3.4, 0.4), (0.2, 1.8)])
    )
    assert (slow[1] > slow[2] + 15, hole.min(), out[0] > out[1] + 15) == (True, 255, True)
    assert sorted(text.get_text() for text in scene.texts) == ["0.25 m/s", "keep out"]

    for name, drawn in (("with.gif", world), ("without.gif", WORLD)):
        plot_run(tmp_path / name, drawn, BOX, *straight(3), GOALS, "")
    tinted, plain = (np.asarray(Image.open(tmp_path / name).convert("L")) for name in ("with.gif", "without.gif"))
    assert (tinted < plain - 10.0).mean() > 0.1


def test_a_turned_map_far_from_the_origin_is_drawn_where_it_stands():
    origin = Pose(500_000, 5_400_000, 0.6)
    world = World.from_grid([[0, OCCUPIED, 0], [UNKNOWN, 0, 0]], 1.0, origin)
    centres = origin.transform(np.array([(0.5, 0.5), (1.5, 0.5), (0.5, 1.5), (1.5, 1.5)]))
    assert colours_at(world, centres) == [COLOURS[name] for name in ("floor", "wall", "unknown", "floor")]


def test_a_thin_wall_survives_the_shrinking_of_a_large_map():
    cells = np.zeros((10, 9000), np.int8)
    cells[:, 4001] = OCCUPIED
    picture, pixel = map_picture(Grid(cells, 0.01, Pose()))
    assert picture.width < 3000
    assert picture.convert("RGB").getpixel((int(40.015 / pixel), 0)) == ImageColor.getrgb(COLOURS["wall"])


def test_the_charts_hold_the_clearance_and_the_speed_of_the_run():
    trace, clearances = straight(50)
    charts = {axes.get_ylabel(): axes for axes in run_figure(WORLD, BOX, trace, clearances, GOALS, "").axes}
    for label, values in (("clearance (m)", clearances), ("speed (m/s)", trace[:, 4])):
        assert any(np.array_equal(line.get_ydata(), values) for line in charts[label].lines)


@pytest.mark.parametrize(("name", "magic"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")])
def test_the_suffix_chooses_the_format_and_a_title_stays_text(tmp_path, name, magic):
    plot_run(tmp_path / name, WORLD, BOX, *straight(20), GOALS, r"my $\robot$.yaml")
    assert (tmp_path / name).read_bytes().startswith(magic)


@pytest.mark.parametrize("name", ["a.png", "a.gif"])
def test_a_refusal_on_an_endless_plane_is_drawn_too(tmp_path, name):
    plot_run(
        tmp_path / name, World(), Footprint.disc(0.2), np.zeros((1, 6)), np.array([math.inf]), [Goal(math.nan, 0)], ""
    )
    with Image.open(tmp_path / name) as picture:
        assert len(picture.convert("RGB").getcolors(2**24)) > 2


def test_a_gif_shows_the_robot_moving_in_a_bounded_number_of_frames(tmp_path):
    plot_run(tmp_path / "run.gif", WORLD, BOX, *straight(5000), GOALS, "a long run")
    with Image.open(tmp_path / "run.gif") as gif:
        frames = (np.asarray(frame.convert("RGB"), int) for frame in ImageSequence.Iterator(gif))
        places = [np.nonzero(frame[..., 2] - frame[..., 0] > 100)[1].mean() / gif.width for frame in frames]
    assert MAX_FRAMES / 2 < len(places) <= MAX_FRAMES
    assert (places[0], places[-1]) == pytest.approx((0.5 / 4, 3.5 / 4), abs=0.03)


def crossing(rows):
    """Someone who crosses at x = 2.5 in a second, is nearest halfway, and is tracked from then on."""
    person = ScriptedMover(Footprint.disc(0.15), [(0, 2.5, 0.2), (1, 2.5, 1.8)])
    tracks = [np.array([[2.5, 0.2 + 1.6 * row * TICK, 0.3, 0, 0.2]])[: row >= 10] for row in range(rows)]
    return Traffic([person], tracks, 0.1 + np.abs(np.arange(rows) - 10) / 10, 0.1, None)


def test_a_plot_shows_movers_tracks_and_forecasts_at_the_nearest_moment():
    scene = run_figure(WORLD, BOX, *straight(21), GOALS, "", crossing(21)).axes[0]
    boxes = [path.get_extents().extents for shapes in scene.collections for path in shapes.get_paths()]
    for box in [(2.35, 0.85, 2.65, 1.15), (2.3, 0.8, 2.7, 1.2), (2.5, 1, 3.4, 1)]:
        assert any(np.allclose(box, drawn) for drawn in boxes)


def test_a_gif_shows_a_mover_walking_and_its_track_once_there_is_one(tmp_path):
    plot_run(tmp_path / "run.gif", WORLD, BOX, *straight(21), GOALS, "", crossing(21))
    with Image.open(tmp_path / "run.gif") as gif:
        first, *_, last = (np.asarray(frame.convert("RGB"), int) for frame in ImageSequence.Iterator(gif))

    def rows_of(frame, name):
        return np.nonzero(np.abs(frame - ImageColor.getrgb(COLOURS[name])).max(axis=2) < 30)[0]

    assert np.median(rows_of(first, "mover")) - np.median(rows_of(last, "mover")) > len(first) / 2
    assert len(rows_of(last, "track")) > len(rows_of(first, "track")) + 50


def test_an_unknown_format_is_refused_with_the_known_ones(tmp_path):
    with pytest.raises(InputError, match=r"\.png, \.svg, \.pdf, \.gif"):
        plot_run(tmp_path / "run.mp4", WORLD, BOX, *straight(2), GOALS, "")
