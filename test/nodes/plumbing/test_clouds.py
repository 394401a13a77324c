import numpy as np
import pytest
from nodes.depth_camera import XYZRGB, message_of
from sensor_msgs.msg import PointCloud2

from lsb_cbf_controller.nodes.plumbing.clouds import flaw_of, points_of

POINTS = np.arange(60.0).reshape(4, 5, 3) / 4
POINTS[1, 2], POINTS[3, 0, 1] = np.nan, np.inf
LAYOUTS = {
    "padded": XYZRGB,
    "unaligned": np.dtype([("ring", "u1"), ("z", "<f4"), ("time", "<u2"), ("x", "<f4"), ("y", "<f4")]),
    "big-endian doubles": np.dtype([("intensity", ">u2"), ("x", ">f8"), ("y", ">f8"), ("z", ">f4")]),
}


def changed(**fields):
    message = message_of(POINTS)
    for name, value in fields.items():
        setattr(message, name, value)
    return message


@pytest.mark.parametrize("row_padding", [0, 7])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_points_come_out_as_they_went_in_whatever_the_layout(layout, row_padding):
    cloud = message_of(POINTS, LAYOUTS[layout], row_padding)
    assert flaw_of(cloud) == ""
    np.testing.assert_array_equal(points_of(cloud), POINTS.reshape(-1, 3))


def test_a_row_step_of_zero_and_an_empty_cloud_will_do():
    np.testing.assert_array_equal(points_of(changed(row_step=0)), POINTS.reshape(-1, 3))
    assert (flaw_of(empty := PointCloud2()), points_of(empty).shape) == ("", (0, 3))


@pytest.mark.parametrize(
    ("change", "flaw"),
    [
        ({"height": 2**20}, "has over 2,097,152 points"),
        ({"fields": []}, "has no field x"),
        ({"point_step": 10}, "has its field z beyond its point_step"),
        ({"width": 6}, "has less data"),
        ({"row_step": 101}, "has less data"),
    ],
)
def test_a_cloud_that_contradicts_itself_or_is_too_large_has_a_flaw(change, flaw):
    assert flaw_of(changed(**change)).startswith(flaw)
