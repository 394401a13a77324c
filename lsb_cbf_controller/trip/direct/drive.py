"""What every drive without a route has to look after: its floor, and whether the robot may move at all."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from lsb_cbf_controller.clearance.body import VALUE, signed
from lsb_cbf_controller.clearance.forecasts import after
from lsb_cbf_controller.estimation.estimate import Estimate
from lsb_cbf_controller.estimation.estimator import Estimator
from lsb_cbf_controller.geometry.pose import REST, OmniTwist, Pose
from lsb_cbf_controller.perception.evidence import CONFIRMED
from lsb_cbf_controller.perception.surroundings import Surroundings
from lsb_cbf_controller.planning.ends import ELBOW_ROOM, leaving_floors, usual_floors
from lsb_cbf_controller.robot.aiming import within_limits
from lsb_cbf_controller.robot.facts import Limits, Robot
from lsb_cbf_controller.situation import Situation
from lsb_cbf_controller.trip.patience import RETRY_TICKS
from lsb_cbf_controller.trip.verdict import Verdict

_A_HAIR = 1e-6
"""Metres. A sweep cannot show that a turn keeps the very clearance that it starts with."""
_NO_POSES = np.empty((0, 3))


class DirectDrive(ABC):
    """Says each tick which twist it wants. The guard sends that one, or the nearest that is safe."""

    verdict: Verdict

    def __init__(self, robot: Robot, surroundings: Surroundings) -> None:
        self.robot, self._known = robot, surroundings
        self.remaining = 0.0
        """Metres or radians."""
        self.interference = ""
        """Why the twist that goes to the guard is not the one that was asked for, if it is not."""
        self._wanted, self._is_held = REST, False
        self._floor: float | None = None
        self._lowest = 0.0
        self._ticks = self._scans_wanted = 0

    def update(self, estimate: Estimate, pose: Pose, base: Estimator, refusal: str) -> None:
        """One tick on, for a robot that drives by `pose`. `refusal` is the guard's, of the last command."""
        known, self._is_held = self._known, bool(refusal)
        if base.is_told_to_stand and known.has_looked and self._ticks % RETRY_TICKS == 0 and known.stand_at(pose):
            self._scans_wanted = known.scans + int(CONFIRMED)  # Scans first have to show what is really there.
        self._ticks += 1
        self._wanted = self._want(estimate, pose, base, refusal)

    def forget(self) -> None:
        """The next pose has nothing to do with the last."""
        self._floor, self._scans_wanted = None, 0

    def situation(self, pose: Pose, base: Estimator, limits: Limits) -> Situation | None:
        """How things stand, with the wanted twist for a reference; None when the robot has to brake."""
        known, wanted = self._known, within_limits(limits, (*self._wanted,))
        clearance = known.clearance(pose)
        if wanted == REST or known.is_blind or clearance <= 0 or known.scans < self._scans_wanted:
            return None
        floor, comfort = self._levels(pose)
        return Situation(
            pose=pose,
            clearance=clearance,
            twist=base.last,
            limits=limits,
            floor=floor,
            obstacles=known.obstacles,
            poses=_NO_POSES,
            twists=np.array([wanted, wanted]),
            route=_NO_POSES,
            goals=(),
            doubt=base.wheels.doubt,
            movers=after(known.movers, base.lead),
            comfort=comfort,
        )

    def _levels(self, pose: Pose) -> tuple[float, float]:
        """The floor, and the clearance that the robot eases up to.

        They go by confirmed obstacles: a speck of dust beside the body must not let it nearer to a wall.
        """
        robot = self.robot
        clearance = max(signed(self._known.obstacles.everything, robot.footprint.packed, (*pose,))[VALUE], _A_HAIR)
        usual = usual_floors(robot).floor
        ample = usual + ELBOW_ROOM * robot.footprint.reach
        held = leaving_floors(robot, clearance, usual if clearance > ample else self._floor).floor
        floor = max(held, min(clearance / 2, usual))
        if self._floor is None or floor >= usual:
            self._lowest = floor / 2
        # Each push below the floor halves it. Unchecked, noise and a held stick would walk the robot into a wall.
        self._floor = max(floor, min(self._lowest, clearance - _A_HAIR))
        return self._floor, max(min(ample, clearance - _A_HAIR), self._floor)

    @abstractmethod
    def _want(self, estimate: Estimate, pose: Pose, base: Estimator, refusal: str) -> OmniTwist:
        """This tick's twist. It also keeps the verdict."""
