"""A lidar: its beams, its mount, how it writes "no return", and what it sees of the robot itself."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import shapely
from sensor_msgs.msg import LaserScan

from lsb_cbf_controller.clearance.points import is_near
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Array, Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.nodes.doctor.findings import Findings, fix, fixes, ok
from lsb_cbf_controller.nodes.plumbing import advice, laser
from lsb_cbf_controller.nodes.plumbing.frames import Placement
from lsb_cbf_controller.perception.beams import COS, FROM_X, HIT, KIND, RANGE, aim, read_ranges
from lsb_cbf_controller.perception.scan import Scan
from lsb_cbf_controller.robot.facts import Robot

_AT_THE_BODY = 0.1
"""Metres outside the outline, or the margin if that is more, within which a lasting hit may be on the robot."""
_ON_A_WALL = 0.1
_OVERHANG = 0.05
"""Metres by which a lidar's centre may lie outside the outline."""
_POINT = Footprint.disc(0.005)


def beams_of(scan: Scan, footprint: Footprint = _POINT) -> Array:
    """In the base's frame, as the controller reads them: a hit on the robot itself says nothing."""
    beams = read_ranges(np.ascontiguousarray(scan.ranges), scan.range_min, scan.range_max, True)
    aim(beams, footprint.packed, (*scan.mount,), scan.angle_min, scan.angle_increment, scan.range_min)
    return beams


def ends_of(beams: Array) -> Array:
    return np.asarray(beams[:, FROM_X:COS] + beams[:, COS:RANGE] * beams[:, RANGE, None])


def readings(name: str, messages: Sequence[LaserScan]) -> Findings:
    message = messages[-1]
    if mistakes := fixes(advice.sweep_advice(name, message), advice.return_advice(name, message)):
        yield from mistakes
        return
    ranges, count = np.concatenate([np.asarray(each.ranges) for each in messages]), len(message.ranges)
    forms = {
        "+inf": ranges == np.inf,
        "NaN": np.isnan(ranges),
        "0": ranges == 0,
        "range_max or more": np.isfinite(ranges) & (ranges >= message.range_max),
    }
    written = ", ".join(f"{form} ({is_so.mean():.1%} of beams)" for form, is_so in forms.items() if is_so.any())
    yield ok(
        f"{name} has {count:,} beams over {math.degrees(count * abs(message.angle_increment)):.0f}°, "
        f"from {message.range_min:.3g} to {message.range_max:.3g} m; "
        + (f"no return is written as {written}" if written else "every beam returned")
    )


def mount(name: str, message: LaserScan, lidar: Placement, robot: Robot | None) -> Findings:
    x, y, yaw = lidar.pose
    place = f"{name} is taken at x {x:.2f}, y {y:.2f}, z {lidar.height:.2f} m on the base"
    if laser.floor_reach(lidar) <= message.range_min:
        yield fix(f"{name} is tilted so that it sees only the floor; level it")
    elif tilted := advice.mount_advice(name, lidar):
        yield fix(tilted)
    elif robot and (gap := _outside(robot.footprint, np.array([[x, y]]))[0]) > _OVERHANG:
        yield fix(f"{place}, {gap:.2f} m outside the outline; mend its transform, or the footprint")
    else:
        yield ok(f"{place}, turned by {round(math.degrees(yaw))}°" + ", upside down" * lidar.mirrored)


def own_body(name: str, scans: Sequence[Scan], robot: Robot, world: World | None, pose: Pose) -> Findings:
    """Hits that last, at the outline. A robot that stands cannot tell its own parts from what stands beside it."""
    scans = [scan for scan in scans if len(scan.ranges) == len(scans[-1].ranges)]
    read = np.array([beams_of(scan, robot.footprint) for scan in scans])
    is_hit, ends = read[..., KIND] == HIT, ends_of(np.vstack(list(read)))
    gaps = _outside(robot.footprint, ends).reshape(is_hit.shape)
    is_close = is_hit & (gaps < max(_AT_THE_BODY, robot.margin))
    is_close &= is_close.mean(axis=0) > 0.5
    points = ends[is_close.ravel()]
    if world is not None and len(points):
        points = points[[not is_near(world.tree, x, y, _ON_A_WALL) for x, y in pose.transform(points).tolist()]]
    if len(points):
        apart = _outside(robot.footprint, points)
        (x, y), gap = points[np.argsort(apart)[len(apart) // 2]], np.median(apart)
        yield fix(
            f"{name} keeps hitting something at x {x:.2f}, y {y:.2f} m, {gap:.2f} m outside the outline; "
            "if that is a part of the robot, take it into the footprint, and if not, move the robot clear"
        )
        return
    hidden = np.median([(beams_of(scan)[:, KIND] == HIT).sum() for scan in scans] - is_hit.sum(axis=1))
    if hidden > 0.9 * is_hit.shape[1]:
        yield fix(f"{name} hits next to nothing but the robot itself; uncover the lidar, or check the footprint's size")
    elif hidden:
        yield ok(f"{name} hits the robot itself with {hidden:.0f} beams, within the outline, so they are ignored")
    else:
        yield ok(f"{name} does not hit the robot itself")


def _outside(footprint: Footprint, points: Array) -> Array:
    core = shapely.Point(0, 0) if footprint.radius else shapely.Polygon(footprint.vertices)
    return np.asarray(shapely.distance(core, shapely.points(points)) - footprint.radius)
