"""Version-1 files open whole, with the values that the first release read from them.

That release trained the model and wrote the trace, both for cart.yaml in room.yaml. Never edit or remake these files:
a new format gets files of its own.
"""

from pathlib import Path

import numpy as np
import pytest

from lsb_cbf_controller import Pose, Twist, load_robot, load_world
from lsb_cbf_controller.clearance.learned import LearnedClearance
from lsb_cbf_controller.files.trace import write_trace

FILES = Path(__file__).with_name("files")
FACTS = ("max_speed", "max_reverse_speed", "max_turn_rate", "max_accel", "max_turn_accel", "margin", "latency")


@pytest.fixture(autouse=True)
def nothing_is_warned_of(caplog):
    yield
    assert [record.message for record in caplog.get_records("call")] == []


def corners(ring):
    return sorted(map(tuple, ring.tolist()))


def trace():
    return np.loadtxt(FILES / "trace.csv", delimiter=",", skiprows=1)


@pytest.mark.parametrize(
    ("name", "outline", "radius", "facts"),
    [
        (
            "cart.yaml",
            [(-0.2, -0.2), (-0.2, 0.2), (0.1, -0.2), (0.1, 0), (0.3, 0), (0.3, 0.2)],
            0,
            (0.8, 0.25, 1.4, 0.9, 2.5, 0.02, 0.1),
        ),
        ("disc.yaml", [(0, 0)], 0.18, (0.3, 0.1, 0.8, 0.5, 1.5, 0.03, 0)),
        (
            "nav2_footprint.yaml",
            [(-0.3, -0.2), (-0.3, 0.2), (0.3, -0.2), (0.3, 0.2)],
            0,
            (0.5, 0.5, 0.8, 0.5, 1.5, 0.01, 0),
        ),
    ],
)
def test_a_robot_file_gives_its_outline_its_facts_and_the_same_defaults(name, outline, radius, facts):
    robot = load_robot(FILES / name)
    assert (corners(robot.footprint.vertices), robot.footprint.radius) == (outline, radius)
    assert tuple(getattr(robot, fact) for fact in FACTS) == facts


def test_a_world_file_gives_its_bounds_and_every_obstacle():
    world = load_world(FILES / "room.yaml")
    assert world.extent == (0, 0, 3, 2)
    assert list(map(corners, world.polygons)) == [[(1.3, 0), (1.5, 0.8), (1.7, 0)]]
    assert world.circles.tolist() == [[2.2, 1.8, 0.1]]


def test_a_nav2_map_gives_every_cell_in_its_place():
    grid = load_world(FILES / "map.yaml").grid
    assert (grid.resolution, grid.origin) == (0.5, (-1, 2, 0.25))
    assert grid.cells[::-1].tolist() == [
        [100, 100, 100, 0, 0, -1],
        [0, 0, 0, 0, 0, -1],
        [0, 0, 0, 0, 0, 0],
        [0, 0, 0, 0, 100, 0],
    ]


def test_a_model_still_fits_its_world_and_robot_and_gives_the_same_answers():
    model = LearnedClearance(FILES / "room_cart.onnx")
    model.require(load_world(FILES / "room.yaml"), load_robot(FILES / "cart.yaml").footprint)
    values, gradients, error_bound = model.evaluate(np.array([[0.5, 1, 0], [1.5, 1.3, 0.3], [2.5, 0.6, -1]]))
    assert values == pytest.approx([0.29447, 0.27702, 0.16924], abs=1e-4)
    slopes = np.array([[1.0002, 0, 0.0078], [-0.3016, 0.9454, -0.1532], [-1.0003, -0.0001, -0.1437]])
    assert gradients == pytest.approx(slopes, abs=1e-3)
    assert error_bound == pytest.approx(0.015571, abs=1e-6)


def test_a_trace_is_written_again_byte_for_byte(tmp_path):
    write_trace(tmp_path / "trace.csv", trace())
    assert (tmp_path / "trace.csv").read_bytes() == (FILES / "trace.csv").read_bytes()


def test_each_row_of_a_trace_leads_to_the_next_along_its_arc():
    rows = trace()
    assert rows[:, 0] == pytest.approx(0.05 * np.arange(84))
    ends = [Pose(x, y, yaw).advance(Twist(v, omega), 0.05) for _, x, y, yaw, v, omega in rows[:-1]]
    assert np.array(ends) == pytest.approx(rows[1:, 1:4], abs=1e-9)
