"""From the bytes of a `PointCloud2` to its points.

rclpy would copy the data twice more to unpack it, under the interpreter's lock. Here only the description is read.
"""

from __future__ import annotations

import struct
from typing import NamedTuple

import numpy as np
from builtin_interfaces.msg import Time
from std_msgs.msg import Header

from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.perception.clouds.cloud import MAX_CLOUD_POINTS

MAX_CLOUD_BYTES = 64 * 2**20
MAX_FIELDS = 1024
_FLOATS = {7: "f4", 8: "f8"}
"""`PointField`'s FLOAT32 and FLOAT64. Whole numbers come in a unit that the message does not give."""


class PackedCloud(NamedTuple):
    """The fields of a `PointCloud2`, with its data where DDS left it."""

    header: Header
    height: int
    width: int
    fields: dict[str, tuple[int, int]]
    """Each one's offset and datatype."""
    is_bigendian: bool
    point_step: int
    row_step: int
    data: memoryview


def unpacked(packed: bytes) -> PackedCloud | None:
    """None if the bytes are no `PointCloud2`, or it has over `MAX_FIELDS` fields."""
    try:
        cdr = _Cdr(packed)
        header = Header(stamp=Time(sec=cdr.number("i"), nanosec=cdr.number()), frame_id=cdr.text())
        height, width, count = cdr.number(), cdr.number(), cdr.number()
        if count > MAX_FIELDS:
            return None
        fields = [(cdr.text(), cdr.number(), cdr.number("B"), cdr.number()) for _ in range(count)]
        layout = {name: (offset, datatype) for name, offset, datatype, _ in fields}
        return PackedCloud(header, height, width, layout, bool(cdr.number("B")), cdr.number(), cdr.number(), cdr.run())
    except struct.error:
        return None


def flaw_of(cloud: PackedCloud) -> str:
    """Why a cloud cannot be used, as words to follow its name. Empty if it can."""
    if cloud.height * cloud.width > MAX_CLOUD_POINTS or len(cloud.data) > MAX_CLOUD_BYTES:
        return f"has over {MAX_CLOUD_POINTS:,} points or {MAX_CLOUD_BYTES >> 20} MiB; lower the sensor's resolution"
    if not cloud.height * cloud.width:
        return ""
    for axis in "xyz":
        offset, datatype = cloud.fields.get(axis, (0, 0))
        if datatype not in _FLOATS:
            return f"has no field {axis} of FLOAT32 or FLOAT64; have its driver give x, y and z so, in metres"
        if offset + np.dtype(_FLOATS[datatype]).itemsize > cloud.point_step:
            return f"has its field {axis} beyond its point_step; have its driver give the bytes of one point there"
    if (cloud.height - 1) * _row_step(cloud) + cloud.width * cloud.point_step > len(cloud.data):
        return "has less data than its width, height, point_step and row_step call for; have its driver mend them"
    return ""


def points_of(cloud: PackedCloud) -> Array:
    """A new array (n, 3), in the frame of a cloud that has no flaw. NumPy lets go of the interpreter's lock for it."""
    points = np.empty((cloud.height, cloud.width, 3))
    for column, axis in enumerate("xyz" if points.size else ""):
        offset, datatype = cloud.fields[axis]
        kind, strides = "<>"[cloud.is_bigendian] + _FLOATS[datatype], (_row_step(cloud), cloud.point_step)
        with np.errstate(invalid="ignore"):  # a signalling NaN
            points[..., column] = np.ndarray(points.shape[:2], kind, cloud.data, offset, strides)
    return points.reshape(-1, 3)


def _row_step(cloud: PackedCloud) -> int:
    """Some drivers leave it at 0."""
    return max(cloud.row_step, cloud.width * cloud.point_step)


class _Cdr:
    """Reads ROS's encoding. After four bytes of preamble, each number is aligned to its size."""

    def __init__(self, packed: bytes) -> None:
        (encoding,) = struct.unpack_from(">H", packed)
        self._order, self._body, self._at = "><"[encoding & 1], memoryview(packed)[4:], 0

    def number(self, code: str = "I") -> int:
        size = struct.calcsize(code)
        start = self._at + -self._at % size
        self._at = start + size
        return int(struct.unpack_from(self._order + code, self._body, start)[0])

    def run(self) -> memoryview:
        """A sequence of bytes."""
        size = self.number()
        self._at += size
        return self._body[self._at - size : self._at]

    def text(self) -> str:
        return bytes(self.run()).rstrip(b"\0").decode(errors="replace")
