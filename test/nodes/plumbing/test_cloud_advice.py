from array import array

import numpy as np
import pytest
from depth import camera, walls
from sensor_msgs.msg import PointCloud2

from lsb_cbf_controller.nodes.plumbing.cloud_advice import size_advice, view_advice
from lsb_cbf_controller.perception.clouds.thinning import thinned


def advice_on(sensor, frame_height, height_in_tf):
    mount = np.eye(4)
    mount[2, 3] = height_in_tf
    return view_advice("it", thinned(sensor.cloud(walls(-3, -3, 3, 3)).points - (0, 0, frame_height), mount))


@pytest.mark.parametrize(
    ("flaws", "frame_height", "height_in_tf", "advice"),
    [
        ({"pitch": -2, "noise": 0.003}, 0.6, 0.6, ""),
        ({"nearest": 9}, 0.6, 0.6, "it has no point at all"),
        ({}, 0.6, 0.1, "it reaches below the floor"),
        ({}, 0.0, 0.0, "it is in a frame at the floor's height"),
    ],
)
def test_a_covered_or_misplaced_camera_is_named_and_a_sound_one_is_not(flaws, frame_height, height_in_tf, advice):
    said = advice_on(camera((0, 0, 0.6), **flaws), frame_height, height_in_tf)
    assert said.startswith(advice)
    assert bool(said) == bool(advice)


def test_only_a_cloud_too_large_to_copy_in_a_tick_is_named():
    said = [size_advice("it", PointCloud2(data=array("B", bytes(size)))) for size in (640 * 480 * 32, 1280 * 720 * 32)]
    assert [line[:18] for line in said] == ["", "it has over 24 MiB"]
