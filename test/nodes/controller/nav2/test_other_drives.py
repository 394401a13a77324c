"""Somebody else's omni base and car, each described by a file of its own."""

import math

import numpy as np
import pytest
from nodes.controller.nav2 import shapes
from nodes.stand_in import ROBOT_FILE, StandIn

WHEELBASE, RADIUS, STEERING_TIME = 0.3, 0.6, 0.5


class Mecanum(StandIn):
    def on_command(self, message):
        super().on_command(message)
        self.vy = message.linear.y


class Car(StandIn):
    """As with ros2_controllers, it steers by the ratio of a twist's parts, so a zero twist centres its wheels."""

    curvature = 0.0

    def advance(self, duration):
        (v, omega), step = self.commands[-1] if self.commands else (0, 0), duration / STEERING_TIME / RADIUS
        wanted = np.clip(omega / v, -1 / RADIUS, 1 / RADIUS) if abs(v) > 1e-3 else 0.0
        self.curvature += np.clip(wanted - self.curvature, -step, step)
        self._command = v, v * self.curvature
        super().advance(duration)


def launch(network, room, facts):
    (robot := network.folder / "robot.yaml").write_text(ROBOT_FILE + facts)
    network.launch("navigation", robot=robot, map=room, use_sim_time=True)


def test_an_omni_base_is_sent_sideways(lockstep, room):
    launch(lockstep, room, "drive: omni\nmax_side_speed: 0.5\n")
    base = Mecanum(lockstep)
    base.await_ready()
    assert base.go(1, 2.5, 0).state == "reached"
    assert base.distance_to(1, 2.5) < 0.05
    assert max(status.command.linear.y for status in base.statuses) > 0.3


def test_a_car_that_cannot_steer_at_rest_arrives_and_gets_each_command_as_an_angle_too(
    lockstep, room, request, monkeypatch
):
    types, environment = shapes.install(request.config.cache.mkdir("nav2_shapes"), "jazzy")
    for name, value in environment.items():
        monkeypatch.setenv(name, value, prepend=":")
    facts = f"min_turning_radius: {RADIUS}\nsteering_time: {STEERING_TIME}\nwheelbase: {WHEELBASE}\n"
    launch(lockstep, room, f"drive: car\nmax_reverse_speed: 0.5\n{facts}")
    base = Car(lockstep)
    angles = base.record(types.AckermannDriveStamped, "ackermann_cmd")
    base.await_ready()
    lockstep.until(lambda: base.count_publishers("ackermann_cmd"))
    assert base.go(1, 2.3, 0).state == "reached"
    assert base.distance_to(1, 2.3) < 0.05
    lockstep.until(lambda: len(angles) == len(base.commands))
    turns = [message.drive.speed * math.tan(message.drive.steering_angle) / WHEELBASE for message in angles]
    assert turns == pytest.approx([omega for _, omega in base.commands], abs=1e-5)
    assert max(map(abs, turns)) > 0.3
