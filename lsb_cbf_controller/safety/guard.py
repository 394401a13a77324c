"""The exact guard: the whole safety argument.

A command is let through only together with a way to stop after it, when exact geometry shows that the body
keeps the floor at every moment of both. The guard remembers that stop. When a later command fails, it goes on
along the stop, which was verified and ends at rest. So by induction the robot is always on a verified motion.

A base that may hold a command for `max_stall` is verified with that hold, and stops on the command's own arc: then a
hold of any later command of the stop stays within the same sweep. What the wheels may do otherwise than they are meant
to is verified too, against half of the floor. `yielding` has the claim for movers.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from lsb_cbf_controller.estimation.estimate import Doubt, Lapse
from lsb_cbf_controller.geometry.mover import NO_MOVERS
from lsb_cbf_controller.geometry.pose import OMEGA, TICK, Array, OmniTwist, Pose, Triple
from lsb_cbf_controller.robot.controls import reachable
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.robot.stops import stop_on_arc, stop_on_path
from lsb_cbf_controller.safety.verify import continued, is_safe, stop_toward
from lsb_cbf_controller.safety.yielding import yields
from lsb_cbf_controller.situation import Situation

_RETREATS = (1.0, 0.5)
"""Shares of the way from the remembered stop's command to the proposed one, tried in turn."""
_TOUCHING = 1e-6
_ESCAPE_TICKS = 20
SOMEONE = "the robot could not stop before someone crosses its way"


class Guard:
    """Lets through what it can verify, and otherwise brakes."""

    def __init__(self, robot: Robot, is_known: Callable[[Pose, Array], bool]) -> None:
        """`is_known` says whether twists from a pose stay in space that is known to be free."""
        self._body, self._limits, self._is_known = robot.footprint.packed, robot.limits, is_known
        self.stop: Array = np.zeros((1, 3))
        """The twists (n, 3) that bring the robot to rest, from the next command on."""

    def catch_up(self, lapse: Lapse) -> None:
        """Allow for what happened to the base since the last command."""
        if lapse.found_at is not None:
            self._commit(stop_on_arc(self._limits, (*lapse.found_at,)))
        elif lapse.missed and not lapse.was_held:
            self.stop = self.stop[min(lapse.missed, len(self.stop) - 1) :]

    def admit(self, situation: Situation, twists: Array) -> tuple[OmniTwist, str]:
        """The command to send for a plan (n, 3) that nothing is assumed about; and why it differs, if it does."""
        pose, clearance, tree = situation.pose, situation.clearance, situation.obstacles.suspected
        path = continued(twists, situation.twists)
        if not len(path):
            return self.brake_among(tree, pose, clearance), "the solver gave no usable command"
        self._limits, why = situation.limits, ""
        for share in _RETREATS:
            on_arc = stop_toward(self._limits, (*situation.twist,), self.stop, path, share)
            motion, trouble = self._verified_stop(situation, on_arc, path)
            if not trouble:
                return self._commit(motion), why
            why = why or trouble
        if why == SOMEONE and (evasion := self._evasion(situation, path)) is not None:
            return self._commit(evasion), why
        return self.brake_among(tree, pose, clearance), why

    def objection_to(self, situation: Situation, command: Triple, path: Array) -> str:
        """Why no stop after a command can be verified, if none can. It commits to nothing."""
        return self._verified_stop(situation, stop_on_arc(situation.limits, command), path)[1]

    def brake(self) -> OmniTwist:
        """The next command of the remembered stop."""
        return self._commit(self.stop)

    def brake_among(self, tree: Array, pose: Pose, clearance: float) -> OmniTwist:
        """The same; but if that stop is now seen to touch, the shortest one instead."""
        if len(self.stop) > 2:
            shortest = stop_on_arc(self._limits, (*self.stop[0].tolist(),))
            if len(shortest) < len(self.stop) and not is_safe(
                tree, self._body, (*pose,), clearance, self.stop, _TOUCHING, (*Doubt(),)
            ):
                self.stop = shortest
        return self.brake()

    def _verified_stop(self, situation: Situation, motion: Array, path: Array) -> tuple[Array, str]:
        """A command's stop on its arc, or else its stop on the path; and the objection, if there is one to both."""
        if (trouble := self._objection(situation, motion)) and not situation.limits.stall:
            motion = stop_on_path(situation.limits, (*motion[0].tolist(),), path)
            trouble = self._objection(situation, motion)
        return motion, trouble

    def _evasion(self, situation: Situation, path: Array) -> Array | None:
        """When a forecast has changed so that not even the remembered stop yields, straight braking may be the worst.

        The plan is then followed if it keeps clear itself, and otherwise its steering, while braking as before.
        """
        if self._yields(situation, self.stop):
            return None
        v, _, vy = (path if self._yields(situation, path[:_ESCAPE_TICKS]) else self.stop)[0].tolist()
        command = reachable(self._limits, (*situation.twist,), (v, path[0, OMEGA], vy))
        motion, trouble = self._verified_stop(
            situation._replace(movers=NO_MOVERS), stop_on_arc(self._limits, command), path
        )
        return None if trouble else motion

    def _yields(self, situation: Situation, motion: Array) -> bool:
        return yields(situation.movers, self._body, (*situation.pose,), motion, (*situation.doubt,))

    def _objection(self, situation: Situation, motion: Array) -> str:
        """Why a motion (n, 3) that ends at rest cannot be let through, if it cannot."""
        movers, on_time = situation.movers, motion
        if held := math.ceil(situation.limits.stall / TICK - 1e-9):
            motion = np.vstack([motion[:1].repeat(held, axis=0), motion])
        tree, pose, floor = situation.obstacles.suspected, situation.pose, situation.floor
        if not is_safe(tree, self._body, (*pose,), situation.clearance, motion, floor, (*situation.doubt,)):
            return "the robot could not stop clear of an obstacle"
        for timing in (on_time, motion)[: 1 + bool(held)] if len(movers) else ():
            if not self._yields(situation, timing):
                return SOMEONE
        if not self._is_known(pose, motion):
            return "the robot could not stop within space that it has seen to be free"
        return ""

    def _commit(self, motion: Array) -> OmniTwist:
        self.stop = motion[1:] if len(motion) > 1 else motion
        return OmniTwist(*motion[0].tolist())
