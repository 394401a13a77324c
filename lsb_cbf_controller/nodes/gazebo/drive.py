"""How the robot moves in Gazebo. Nothing else there knows the kind of base.

A robot file says nothing of wheels, so they are sized by the outline, with the grip that its limits call for. They are
spheres, whose one point of contact does not scrub in a turn, and they are not drawn.
"""

from __future__ import annotations

import math
from typing import NamedTuple
from xml.etree.ElementTree import Element

from lsb_cbf_controller.geometry.pose import Triple
from lsb_cbf_controller.nodes.gazebo.elements import FLOOR, Content, attributed, collision, element, inertial, system
from lsb_cbf_controller.robot.drives import CAR, DIFFERENTIAL, OMNI
from lsb_cbf_controller.robot.facts import Robot

ODOM, BASE = "odom", "base_link"
POSE_RATE = 50

_MASS, _GRAVITY = 20.0, 9.8
_SKID_GAP = 1e-4
"""Metres under the skids, so that the weight is on the wheels."""
_SIDES = {"left": 1, "right": -1}
_STEERING_GAIN = 60.0
"""1/s. It is so high that the joints' speed limit decides how fast a car steers."""


class Chassis(NamedTuple):
    on_base: list[Element]
    """The mass of the link `BASE`, and any further parts of it."""
    on_model: list[Element]
    """Links, joints and the plugin that takes `/cmd_vel` and gives `/odom` and `/tf`."""


def chassis(robot: Robot) -> Chassis:
    return {DIFFERENTIAL: _differential, OMNI: _mecanum, CAR: _ackermann}[robot.drive](robot)


def _differential(robot: Robot) -> Chassis:
    """Two wheels beside the reference point, and a skid before and behind it."""
    reach, limits = robot.footprint.reach, robot.limits
    radius, accel = reach / 4, max(limits.accel, limits.decel)
    skids = [
        collision(name, element("sphere", radius=radius), FLOOR, 0, (x, 0, radius + _SKID_GAP))
        for name, x in (("front_skid", reach), ("rear_skid", -reach))
    ]
    wheels = [part for side, y in _SIDES.items() for part in _wheel(side, (0, y * reach, radius), _grip(robot))]
    plugin = _plugin(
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
    )
    return Chassis([inertial(_MASS, reach / 2), *skids], [*wheels, plugin])


def _mecanum(robot: Robot) -> Chassis:
    """Four wheels in a square. Each grips only along a diagonal of the base, as its rollers would."""
    half, radius, wheels, joints = robot.footprint.reach / 2, robot.footprint.reach / 4, [], {}
    for end, x in (("front", 1), ("back", -1)):
        for side, y in _SIDES.items():
            diagonal = element("fdir1")
            diagonal.text, diagonal.attrib["gz:expressed_in"] = f"1 {-x * y} 0", BASE
            rollers = element("ode", diagonal, mu=2 * _grip(robot), mu2=0)
            wheels += _wheel(f"{end}_{side}", (x * half, y * half, radius), rollers)
            joints[f"{end}_{side}_joint"] = f"{end}_{side}_axle"
    sizes = {"wheel_separation": 2 * half, "wheelbase": 2 * half, "wheel_radius": radius}
    plugin = _plugin("mecanum-drive", "MecanumDrive", **joints, **sizes, **_shared_acceleration(robot))
    return Chassis([inertial(_MASS, half)], [*wheels, plugin])


def _ackermann(robot: Robot) -> Chassis:
    """Two driven wheels beside the reference point, and two that steer. The plugin needs a short wheelbase."""
    base = min(robot.footprint.reach, 0.6 * robot.turning_radius)
    radius, grip, wheels = base / 4, _grip(robot), []
    # The inner wheel has the furthest to turn.
    pivot = element("limit", lower=-1.5, upper=1.5, velocity=1.3 * base * robot.limits.steering_rate, effort=1e6)
    for side, y in _SIDES.items():
        front, knuckle = (base, y * base / 2, radius), f"{side}_knuckle"
        wheels += _wheel(side, (0, y * base / 2, radius), grip)
        wheels += _jointed(knuckle, f"{side}_kingpin", BASE, front, element("axis", pivot, xyz=(0, 0, 1)))
        wheels += _wheel(f"front_{side}", front, grip, knuckle)
    plugin = _plugin(
        "ackermann-steering",
        "AckermannSteering",
        left_joint="left_axle",
        right_joint="right_axle",
        left_steering_joint="left_kingpin",
        right_steering_joint="right_kingpin",
        wheel_base=base,
        wheel_separation=base,
        kingpin_width=base,
        wheel_radius=radius,
        steering_limit=math.asin(base / robot.turning_radius),
        steer_p_gain=_STEERING_GAIN,
    )
    return Chassis([inertial(_MASS, base / 2, base / 2)], [*wheels, plugin])


def _shared_acceleration(robot: Robot) -> dict[str, float]:
    """The plugin has one limit for driving and turning, so it gets the higher."""
    most = max(robot.limits.accel, robot.limits.decel, robot.limits.turn_accel)
    return {"max_acceleration": most, "min_acceleration": -most}


def _plugin(library: str, name: str, **settings: Content) -> Element:
    topics = {"topic": "/cmd_vel", "odom_topic": "/odom", "tf_topic": "/tf"}
    return system(
        library, name, **settings, **topics, odom_publish_frequency=POSE_RATE, frame_id=ODOM, child_frame_id=BASE
    )


def _grip(robot: Robot) -> float:
    limits = robot.limits
    hardest = max(
        limits.accel, limits.decel, limits.turn_accel * robot.footprint.reach, limits.speed * limits.turn_rate
    )
    return 1 + 4 * hardest / _GRAVITY


def _wheel(name: str, centre: Triple, grip: float | Element, parent: str = BASE) -> list[Element]:
    tyre = collision("tyre", element("sphere", radius=centre[-1]), FLOOR, grip)
    return _jointed(f"{name}_wheel", f"{name}_axle", parent, centre, element("axis", xyz=(0, 1, 0)), tyre)


def _jointed(name: str, joint: str, parent: str, centre: Triple, axis: Element, *parts: Element) -> list[Element]:
    """A link, and the joint about which it turns."""
    link = element("link", inertial(_MASS / 20, centre[-1] / 2), *parts, name=name, pose=(*centre, 0, 0, 0))
    return [link, attributed(element("joint", axis, name=joint, parent=parent, child=name), type="revolute")]
