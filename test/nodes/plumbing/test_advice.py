"""Each check names its mistake, and is silent without it."""

import math

import pytest
from nav_msgs.msg import MapMetaData
from sensor_msgs.msg import LaserScan

from lsb_cbf_controller.geometry.pose import Pose
from lsb_cbf_controller.nodes.plumbing import advice
from lsb_cbf_controller.nodes.plumbing.frames import Placement
from lsb_cbf_controller.nodes.plumbing.messages import header_message


def scan(ranges, time_increment=0.0, step=0.01):
    return [LaserScan(ranges=ranges, range_min=0.1, range_max=5.0, time_increment=time_increment, angle_increment=step)]


def stamped(seconds):
    return [header_message(seconds, ""), 10.0]


def lidar(rise, height):
    return [Placement(Pose(), rises=(rise, 0.0), height=height)]


@pytest.mark.parametrize(
    ("check", "sound", "mistaken", "words"),
    [
        (advice.stamp_advice, stamped(9.9), stamped(0.0), "has no stamp"),
        (advice.stamp_advice, stamped(10.05), stamped(12.0), "in the future"),
        (advice.sweep_advice, scan([1.0] * 100, 0.001), scan([1.0] * 100, 0.1), "time_increment"),
        (advice.return_advice, scan([0.0, 1.0]), scan([0.0, math.nan, math.inf, 5.0]), "no return at all"),
        (advice.sweep_advice, scan([1.0] * 361, step=math.tau / 360), scan([1.0] * 360, step=1.0), "in radians"),
        (advice.return_advice, scan([4.9] * 10 + [2.0] * 90), scan([4.9] * 30 + [2.0] * 70), '"no return" as 4.9 m'),
        (advice.return_advice, scan([0.2] * 30 + [5.0] * 70), scan([4.0] * 100), "passes for a wall"),
        (advice.mount_advice, lidar(0.01, 0.2), lidar(0.1, 0.2), "tilted by 6°, so it is used to 1.6 m"),
        (advice.mount_advice, lidar(0.0, 0.0), lidar(0.1, 0.0), "tf gives it no height"),
        (advice.map_advice, [MapMetaData(width=4000, height=4000)], [MapMetaData(width=5000, height=4000)], "a file"),
    ],
)
def test_a_check_speaks_only_of_a_mistake(check, sound, mistaken, words):
    assert check("the source", *sound) == ""
    assert check("the source", *mistaken).startswith("the source ")
    assert words in check("the source", *mistaken)
