"""A depth camera on the stand-in base, with a driver that publishes organised, padded clouds in the optical frame."""

from array import array

import numpy as np
from depth import camera, walls
from nodes.stand_in import OPTICAL_AT, OPTICAL_HEIGHT, ROOM, StandIn
from rclpy.qos import qos_profile_sensor_data as best_effort
from rclpy.time import Time
from sensor_msgs.msg import PointCloud2, PointField

PLACE = (OPTICAL_AT.real, OPTICAL_AT.imag, OPTICAL_HEIGHT)
XYZRGB = np.dtype({"names": ["x", "y", "z", "rgb"], "formats": ["<f4"] * 4, "offsets": [0, 4, 8, 16], "itemsize": 20})
DATATYPES = {"u1": 2, "i2": 3, "u2": 4, "u4": 6, "f4": 7, "f8": 8}


def message_of(points, layout=XYZRGB, row_padding=0):
    """Points (rows, columns, 3) as a driver with this layout would send them."""
    records = np.zeros(points.shape[:2], layout)
    for column, axis in enumerate("xyz"):
        records[axis] = points[..., column]
    rows = np.pad(records.view(np.uint8), [(0, 0), (0, row_padding)], constant_values=255)
    message = PointCloud2(height=len(records), width=records.shape[1], row_step=rows.shape[1])
    message.point_step, message.is_bigendian = layout.itemsize, layout["x"].byteorder == ">"
    message.fields = [
        PointField(name=name, offset=offset, datatype=DATATYPES[kind.str[1:]], count=1)
        for name, (kind, offset) in layout.fields.items()
    ]
    message.data = array("B", rows.tobytes())
    return message


class CameraBase(StandIn):
    """Its lidar passes under the `boxes`. Each of the `cameras`, a topic and a frame, sends ten clouds a second."""

    def __init__(self, network, boxes=(), cameras=(("points", "optical"),), qos=best_effort, pixels=(96, 60), **more):
        super().__init__(network, **more)
        self.boxes, self.cameras, self.layout = [*boxes, *walls(*ROOM)], list(cameras), XYZRGB
        self.sensor = camera(PLACE, pixels, noise=0.002)
        self.cloud_publishers = {topic: self.create_publisher(PointCloud2, topic, qos) for topic, _ in cameras}
        self._cloud_due = 0.0

    def advance(self, duration):
        super().advance(duration)
        if self._time < self._cloud_due - 1e-6:
            return
        self._cloud_due = self._time + 0.1
        seen = self.sensor.cloud(self.boxes, (self.position.real, self.position.imag, self.yaw)).points
        ahead, left, up = (seen - PLACE).T
        message = message_of(np.column_stack([-left, -up, ahead]).reshape(*self.sensor.shape, 3), self.layout)
        message.header.stamp = Time(nanoseconds=self.network.now_ns()).to_msg()
        for topic, frame in self.cameras:
            if topic not in self.silent:
                message.header.frame_id = frame
                self.cloud_publishers[topic].publish(message)
