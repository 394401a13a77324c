"""How well a scan lies on the map, and what would make it lie better.

Things that the map lacks lower the share of hits on its walls, but are no mistake. These are: another pose fits
clearly better, or the beams go through mapped walls.
"""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from lsb_cbf_controller.clearance.points import ray
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Array, Pose, wrap
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.nodes.doctor.findings import Finding, fix, note, ok
from lsb_cbf_controller.nodes.doctor.lidars import beams_of
from lsb_cbf_controller.perception.alignment import LEASH_METRES, LEASH_RADIANS
from lsb_cbf_controller.perception.beams import COS, FROM_X, FROM_Y, HIT, KIND, RANGE, SIN, carry
from lsb_cbf_controller.perception.matching import match
from lsb_cbf_controller.perception.scan import Scan

_TURNS = np.radians(np.arange(-180, 180, 6)).tolist()
_SHIFTS = np.linspace(-1.0, 1.0, 9).tolist()
"""Starts for the search, near enough to each other for the matcher to reach all that lies between."""
_ENOUGH, _CLEARLY_BETTER, _AS_GOOD, _TOO_FEW = 0.3, 0.15, 0.05, 0.2
"""Shares of a scan's hits that lie on the map."""
_WITHIN_LEASH = 0.9
_THROUGH = 0.3
"""Metres beyond a wall that a beam has to end."""
_FEW_THROUGH, _MANY_THROUGH = 0.05, 0.3
"""Shares of the hits. Open doors and glass may explain what lies between, if the rest of the scan fits."""


class Fit(NamedTuple):
    pose: Pose
    agreement: float
    is_mirrored: bool = False


def lay_on_map(name: str, scan: Scan, footprint: Footprint | None, world: World, told: Pose) -> tuple[Finding, Pose]:
    """The finding, and the pose that the controller would drive by."""
    walls, body = world.explorable.tree, (footprint,) if footprint else ()
    beams = beams_of(scan, *body)
    near = _fit(beams, walls, told)
    if _slack(told, near.pose) > _WITHIN_LEASH:
        near = Fit(told, 0.0)
    through = _share_through_walls(beams, walls, near.pose)
    if near.agreement < 1 - _CLEARLY_BETTER:
        flipped = beams_of(replace(scan, angle_min=-scan.angle_min, angle_increment=-scan.angle_increment), *body)
        best = _search(beams, flipped, walls, told, scan.mount)
        is_elsewhere = best.is_mirrored or _slack(told, best.pose) > _WITHIN_LEASH
        is_better = best.agreement >= max(_ENOUGH, near.agreement + _CLEARLY_BETTER)
        if is_elsewhere and is_better:
            its_through = _share_through_walls(flipped if best.is_mirrored else beams, walls, best.pose)
            if its_through <= max(_FEW_THROUGH, through / 3):
                return fix(_misplaced(name, best, told, scan.mount)), told
    is_lost = near.agreement < _TOO_FEW and through > 2 * _FEW_THROUGH
    if is_lost or through > max(_MANY_THROUGH, near.agreement):
        return fix(
            f"{name} does not lie on the map: {through:.0%} of its hits are behind mapped walls; "
            "give the localisation its initial pose, and check that the map is of this place and to scale"
        ), told
    if near.agreement < _TOO_FEW:
        return note(f"{name} hits little that the map has; the localisation is off, or the map lacks this place"), told
    metres, degrees = _offset(told, near.pose)
    moved = f"{metres * 100:.0f} cm and {abs(degrees):.1f}°"
    return ok(f"{name} lies on the map with {near.agreement:.0%} of its hits, once moved by {moved}"), near.pose


def _fit(beams: Array, walls: Array, start: Pose) -> Fit:
    found, agreement = match(beams, walls, (*start,), (*start,))
    return Fit(Pose(*found), agreement)


def _search(beams: Array, flipped: Array, walls: Array, told: Pose, mount: Pose) -> Fit:
    """Turned about the lidar, mirrored, or shifted. In a regular room several fit, so the simplest of them counts."""
    lidar, base = told.compose(mount), mount.inverse()
    turned = [lidar.compose(Pose(0.0, 0.0, turn)).compose(base) for turn in _TURNS]
    shifted = [Pose(pose.x + x, pose.y + y, pose.yaw) for pose in turned for x, y in product(_SHIFTS, _SHIFTS)]
    fits = []
    for rays, starts in ((beams, shifted), (flipped, turned)):
        rough = sorted((_fit(rays, walls, start) for start in starts), key=lambda fit: -fit.agreement)
        fits += [_fit(rays, walls, fit.pose)._replace(is_mirrored=rays is flipped) for fit in rough[:50]]
    enough = max(fit.agreement for fit in fits) - _AS_GOOD

    def changes(fit: Fit) -> tuple[int, float]:
        metres, degrees = _offset(lidar, fit.pose.compose(mount))
        return fit.is_mirrored + (metres > LEASH_METRES) + (abs(degrees) > math.degrees(LEASH_RADIANS)), metres

    return min((fit for fit in fits if fit.agreement >= enough), key=changes)


def _misplaced(name: str, best: Fit, told: Pose, mount: Pose) -> str:
    metres, degrees = _offset(told.compose(mount), best.pose.compose(mount))
    fits = f"{name} lies on the map, with {best.agreement:.0%} of its hits, only when"
    initial_pose = "if the robot stands at {:.2f},{:.2f},{:.2f}, give the localisation that initial pose".format(
        *best.pose
    )
    if best.is_mirrored:
        turned = f" and turned by {degrees:.0f}°" * (abs(degrees) > math.degrees(LEASH_RADIANS))
        return f"{fits} mirrored{turned}; tf has the lidar the wrong way up, or its driver inverts the angles"
    if metres <= LEASH_METRES / 2:
        return f"{fits} turned by {degrees:.0f}°; add that to the yaw of the lidar's mount on tf, or {initial_pose}"
    return f"{fits} moved by {metres:.2f} m and {abs(degrees):.0f}°; {initial_pose}"


def _share_through_walls(beams: Array, walls: Array, pose: Pose) -> float:
    hits = beams[beams[:, KIND] == HIT]
    carry(hits, (*pose,))
    rays = hits[:, [FROM_X, FROM_Y, COS, SIN, RANGE]].tolist()
    through = [ray(walls, x, y, math.atan2(sin, cos), far) < far - _THROUGH for x, y, cos, sin, far in rays]
    return sum(through) / max(len(through), 1)


def _offset(one: Pose, other: Pose) -> tuple[float, float]:
    """Metres and degrees."""
    return math.dist(one.xy, other.xy), math.degrees(wrap(other.yaw - one.yaw))


def _slack(told: Pose, pose: Pose) -> float:
    """The share of the controller's leash that a pose would use."""
    metres, degrees = _offset(told, pose)
    return max(metres / LEASH_METRES, abs(math.radians(degrees)) / LEASH_RADIANS)
