from pathlib import Path

import pytest

from lsb_cbf_controller.clearance.exact import ExactClearance
from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files.robot import load_robot
from lsb_cbf_controller.files.shipped import maze_file, maze_trip, robot_file
from lsb_cbf_controller.files.world import load_world


@pytest.mark.parametrize("name", ["rectangle", "triangle", "cross"])
def test_each_shipped_robot_starts_clear_of_the_maze(name):
    robot, (start, _) = load_robot(robot_file(name)), maze_trip(name)
    assert ExactClearance(load_world(maze_file()), robot.footprint).at(start) > robot.margin


def test_a_path_is_passed_on_and_an_unknown_name_lists_the_robots():
    assert robot_file("my/cross.yaml") == Path("my/cross.yaml")
    with pytest.raises(InputError, match="cross, forklift, mecanum, rectangle, triangle"):
        robot_file("crss")
