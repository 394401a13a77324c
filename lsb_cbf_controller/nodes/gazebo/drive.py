"""How the robot moves in Gazebo. Nothing else there knows the kind of base."""

from __future__ import annotations

from typing import NamedTuple
from xml.etree.ElementTree import Element

from lsb_cbf_controller.nodes.gazebo.elements import FLOOR, attributed, collision, element, inertial, system
from lsb_cbf_controller.robot.facts import Robot

ODOM, BASE = "odom", "base_link"
POSE_RATE = 50
MASS = 20.0

_GRAVITY = 9.8
_SKID_GAP = 1e-4
"""Metres under the skids, so that the weight is on the wheels."""


class Drive(NamedTuple):
    on_base: list[Element]
    """Further parts of the link `BASE`."""
    on_model: list[Element]
    """Links, joints and the plugin that takes `/cmd_vel` and gives `/odom` and `/tf`."""


def drive(robot: Robot) -> Drive:
    """Two wheels beside the reference point, and a skid before and behind it. They are not drawn.

    A robot file says nothing of them, so they are sized by the outline, with the grip that its limits call for.
    """
    reach, limits = robot.footprint.reach, robot.limits
    radius, accel = reach / 4, max(limits.accel, limits.decel)
    grip = 1 + 4 * max(accel, limits.turn_accel * reach, limits.speed * limits.turn_rate) / _GRAVITY
    skids = [
        collision(name, element("sphere", radius=radius), FLOOR, 0, (x, 0, radius + _SKID_GAP))
        for name, x in (("front_skid", reach), ("rear_skid", -reach))
    ]
    plugin = system(
        "diff-drive",
        "DiffDrive",
        left_joint="left_axle",
        right_joint="right_axle",
        wheel_separation=2 * reach,
        wheel_radius=radius,
        # Gazebo limits the signed rate, so it cannot tell braking from speeding up in reverse.
        max_linear_acceleration=accel,
        min_linear_acceleration=-accel,
        max_angular_acceleration=limits.turn_accel,
        min_angular_acceleration=-limits.turn_accel,
        max_linear_velocity=limits.speed,
        min_linear_velocity=-limits.reverse_speed,
        max_angular_velocity=limits.turn_rate,
        min_angular_velocity=-limits.turn_rate,
        topic="/cmd_vel",
        odom_topic="/odom",
        tf_topic="/tf",
        odom_publish_frequency=POSE_RATE,
        frame_id=ODOM,
        child_frame_id=BASE,
    )
    return Drive(skids, [*_wheel("left", reach, radius, grip), *_wheel("right", -reach, radius, grip), plugin])


def _wheel(side: str, y: float, radius: float, grip: float) -> list[Element]:
    """A sphere, whose one point of contact does not scrub in a turn."""
    tyre = collision("tyre", element("sphere", radius=radius), FLOOR, grip)
    link = element("link", inertial(MASS / 20, radius / 2), tyre, name=f"{side}_wheel", pose=(0, y, radius, 0, 0, 0))
    axle = element("joint", element("axis", xyz=(0, 1, 0)), name=f"{side}_axle", parent=BASE, child=f"{side}_wheel")
    return [link, attributed(axle, type="revolute")]
