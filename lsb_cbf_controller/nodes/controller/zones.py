"""The zones from masks, placed in the frame that the controller works in."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.pose import Pose
from lsb_cbf_controller.geometry.zones import Zone
from lsb_cbf_controller.navigator import Navigator
from lsb_cbf_controller.nodes.controller.observation import Observation
from lsb_cbf_controller.nodes.controller.orders import DRIFT_PERIOD
from lsb_cbf_controller.nodes.plumbing.fault import Fault

_DRIFT = Pose(0.02, 0.02, 0.01)
"""By how much a mask's frame may move, seen from the robot, before it is placed again. That costs a plan."""


class FramedZones(NamedTuple):
    zones: tuple[Zone, ...]
    frame: str


class PlacedZones:
    """Without a map the robot works in the odometry's frame, but a zone stays where its localiser has it."""

    def __init__(self, navigator: Navigator) -> None:
        self._navigator = navigator
        self.zones: tuple[Zone, ...] = ()
        self._masks: list[FramedZones] = []
        self._origins: list[Pose] = []
        self._frame, self._drift_due = "", -math.inf

    def update(self, now: float, seen: Observation, masks: Sequence[FramedZones]) -> None:
        """Raises a Fault while there are zones that cannot be placed."""
        masks = [mask for mask in masks if mask.zones]
        if not (masks or self._masks):
            return
        origins = [_origin(mask.frame, seen) for mask in masks]
        if (masks, seen.frame) == (self._masks, self._frame) and not self._has_drifted(now, seen.pose, origins):
            return
        zones = tuple(_moved(zone, origin) for mask, origin in zip(masks, origins, strict=True) for zone in mask.zones)
        try:
            self._navigator.set_zones(zones)
        except InputError as error:
            raise Fault(f"the masks cannot be used together: {error}") from None
        self.zones, self._masks, self._origins, self._frame = zones, masks, origins, seen.frame
        self._drift_due = now + DRIFT_PERIOD

    def _has_drifted(self, now: float, robot: Pose, origins: list[Pose]) -> bool:
        drifts = (was.to(robot).to(origin.to(robot)) for was, origin in zip(self._origins, origins, strict=True))
        return now >= self._drift_due and any(
            abs(part) > most for drift in drifts for part, most in zip(drift, _DRIFT, strict=True)
        )


def _origin(frame: str, seen: Observation) -> Pose:
    if frame in ("", seen.frame):
        return Pose()
    try:
        placement = seen.locate(frame)
    except Fault as missing:
        raise Fault(f"a mask's zones cannot be placed: {missing}") from None
    if placement.mirrored:
        raise Fault(f"a mask's frame, '{frame}', is upside down in '{seen.frame}'")
    return placement.pose


def _moved(zone: Zone, origin: Pose) -> Zone:
    if origin == Pose():
        return zone
    return Zone(origin.transform(zone.polygon), zone.max_speed, [origin.transform(hole) for hole in zone.holes])
