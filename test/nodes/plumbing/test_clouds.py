import struct

import numpy as np
import pytest
from nodes.depth_camera import XYZRGB, message_of
from rclpy.serialization import serialize_message
from sensor_msgs.msg import PointCloud2, PointField

from lsb_cbf_controller.nodes.plumbing.clouds import MAX_FIELDS, flaw_of, points_of, unpacked

POINTS = np.arange(60.0).reshape(4, 5, 3) / 4
POINTS[1, 2], POINTS[3, 0, 1] = np.nan, np.inf
LAYOUTS = {
    "padded": XYZRGB,
    "unaligned": np.dtype([("ring", "u1"), ("z", "<f4"), ("time", "<u2"), ("x", "<f4"), ("y", "<f4")]),
    "big-endian doubles": np.dtype([("intensity", ">u2"), ("x", ">f8"), ("y", ">f8"), ("z", ">f4")]),
}


def sent(message):
    return unpacked(serialize_message(message))


def changed(**fields):
    message = message_of(POINTS)
    for name, value in fields.items():
        setattr(message, name, value)
    return sent(message)


@pytest.mark.parametrize("row_padding", [0, 7])
@pytest.mark.parametrize("frame", ["", "a", "ab", "kaméra"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_points_come_out_as_they_went_in_whatever_the_layout(layout, frame, row_padding):
    message = message_of(POINTS, LAYOUTS[layout], row_padding)
    message.header.frame_id, message.header.stamp.sec, message.header.stamp.nanosec = frame, 12, 34
    cloud = sent(message)
    assert (cloud.header, flaw_of(cloud)) == (message.header, "")
    np.testing.assert_array_equal(points_of(cloud), POINTS.reshape(-1, 3))


def test_a_big_endian_computer_is_understood():
    fields = b"".join(struct.pack(">I2s2xIB3xI", 2, axis, 4 * k, 7, 1) for k, axis in enumerate([b"x", b"y", b"z"]))
    start, end = (
        struct.pack(">4xiII4sIII", 5, 6, 4, b"cam", 1, 1, 3),
        struct.pack(">B3xIII3fB", 1, 12, 12, 12, 1, 2, 3, 1),
    )
    cloud = unpacked(start + fields + end)
    assert (cloud.header.frame_id, points_of(cloud).tolist()) == ("cam", [[1, 2, 3]])


def test_a_row_step_of_zero_and_an_empty_cloud_will_do():
    np.testing.assert_array_equal(points_of(changed(row_step=0)), POINTS.reshape(-1, 3))
    assert (flaw_of(empty := sent(PointCloud2())), points_of(empty).shape) == ("", (0, 3))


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


def test_bytes_that_are_cut_short_are_never_read_past_their_end():
    packed = serialize_message(message_of(POINTS))
    for size in range(len(packed) - 8):
        assert (cloud := unpacked(packed[:size])) is None or flaw_of(cloud)
    assert changed(fields=[PointField()] * (MAX_FIELDS + 1)) is None
