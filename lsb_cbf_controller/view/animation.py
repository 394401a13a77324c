"""A run as a GIF."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import TICK, Array, Goal, Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.sim.record import Traffic
from lsb_cbf_controller.view.drawing import draw_goals, draw_world, draw_zones, legend_above, look_at, trip_window
from lsb_cbf_controller.view.palette import COLOURS
from lsb_cbf_controller.view.traffic import TrafficDrawing, legend_entries

MAX_FRAMES = 200
"""A longer run plays faster than it happened."""

_TICKS_A_FRAME = 2
_LAST_FRAME_MS = 1500
_PALETTE_SIZE = 64
_LONGER_SIDE, _LEAST_WIDTH, _LINE_HEIGHT = 5.6, 4.4, 0.24
"""Inches, of 100 pixels each."""
_LETTERS_AN_INCH = 12


def save_animation(
    path: Path,
    world: World,
    footprint: Footprint,
    trace: Array,
    clearances: Array,
    goals: Sequence[Goal],
    title: str,
    traffic: Traffic | None = None,
) -> None:
    """Write a looping GIF of a trace (n, 6) and its clearances (n,)."""
    window = trip_window(world, footprint, trace[:, 1:4], goals)
    has_movers = traffic is not None and bool(traffic.movers)
    axes = _stage(window, title, has_legend=has_movers)
    if traffic is not None:
        clearances = np.minimum(clearances, traffic.clearances)
    draw_world(axes, world)
    draw_zones(axes, world.zones, window)
    draw_goals(axes, footprint, goals)
    look_at(axes, window)
    stride = max(_TICKS_A_FRAME, math.ceil(len(trace) / (MAX_FRAMES - 1)))
    rows = [*range(0, len(trace) - 1, stride), len(trace) - 1]
    # One palette for all frames keeps still pixels still, so that a frame stores only what moved.
    samples = np.vstack(
        list(_frames(axes, footprint, trace, clearances, traffic, [rows[0], rows[len(rows) // 2], rows[-1]]))
    )
    palette = Image.fromarray(samples).quantize(_PALETTE_SIZE, Image.Quantize.MAXCOVERAGE)
    first, *rest = (
        Image.fromarray(frame).quantize(palette=palette, dither=Image.Dither.NONE)
        for frame in _frames(axes, footprint, trace, clearances, traffic, rows)
    )
    durations = [round(1000 * TICK * _TICKS_A_FRAME)] * len(rest) + [_LAST_FRAME_MS]
    first.save(path, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)


def _stage(window: Array, title: str, *, has_legend: bool) -> Axes:
    """Bare axes of the window's shape, with the title and any legend above, and a line for the readings below."""
    size = np.ptp(window, axis=0)
    width, height = size * _LONGER_SIDE / size.max()
    width = max(width, _LEAST_WIDTH)
    lines = textwrap.wrap(title, int(width * _LETTERS_AN_INCH))
    total = height + _LINE_HEIGHT * (len(lines) + has_legend + 1.5)
    figure = Figure((width, total), dpi=100, facecolor=COLOURS["floor"])
    figure.text(0.5, 1 - 0.3 * _LINE_HEIGHT / total, "\n".join(lines), ha="center", va="top", parse_math=False)
    axes = figure.add_axes((0, 1.2 * _LINE_HEIGHT / total, 1, height / total))
    axes.set(xticks=[], yticks=[])
    if has_legend:
        legend_above(axes, legend_entries())
    return axes


def _frames(
    axes: Axes, footprint: Footprint, trace: Array, clearances: Array, traffic: Traffic | None, rows: Sequence[int]
) -> Iterator[NDArray[np.uint8]]:
    """The scene is rendered once, and only what moves is drawn over it."""
    figure, colour = axes.figure, COLOURS["robot"]
    assert isinstance(figure, Figure)
    [trail] = axes.plot([], [], color=COLOURS["horizon"], linewidth=1.3, animated=True)
    [body] = axes.fill([0], [0], facecolor=to_rgba(colour, 0.75), edgecolor=colour, linewidth=0.5, animated=True)
    readings = figure.text(0.5, 0.1 / figure.get_figheight(), "", ha="center", family="monospace", size=9)
    drawing = TrafficDrawing(axes, animated=True)
    artists = [*drawing.artists, body, trail, readings]
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    for row in rows:
        time, x, y, yaw, speed, _ = trace[row]
        trail.set_data(trace[: row + 1, 1], trace[: row + 1, 2])
        body.set_xy(Pose(x, y, yaw).transform(footprint.outline))
        readings.set_text(f"{time:5.1f} s   {speed:5.2f} m/s   clearance {clearances[row]:.3f} m")
        if traffic is not None:
            drawing.show(traffic.tracks[row], traffic.movers, time)
        canvas.restore_region(background)
        for artist in artists:
            figure.draw_artist(artist)
        yield np.array(canvas.buffer_rgba())[..., :3]
    for artist in artists:
        artist.remove()
