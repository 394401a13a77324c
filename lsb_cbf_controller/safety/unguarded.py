"""No guard, to show in simulation what a controller does by itself. Never for a robot."""

from __future__ import annotations

import numpy as np

from lsb_cbf_controller.geometry.pose import Array, OmniTwist, Triple
from lsb_cbf_controller.robot.controls import reachable
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.robot.stops import stop_on_arc
from lsb_cbf_controller.safety.guard import Guard
from lsb_cbf_controller.situation import Situation


class Unguarded(Guard):
    """Keeps a command within the robot's limits, and verifies nothing."""

    def __init__(self, robot: Robot) -> None:
        super().__init__(robot, lambda _pose, _twists: True)

    def objection_to(self, situation: Situation, command: Triple, path: Array) -> str:
        """None."""
        return ""

    def admit(self, situation: Situation, twists: Array) -> tuple[OmniTwist, str]:
        """The plan's first twist; braking if there is none."""
        if not (len(twists) and np.isfinite(twists).all()):
            return self.brake(), ""
        command = reachable(situation.limits, (*situation.twist,), (*twists[0].tolist(),))
        return self._commit(stop_on_arc(self._limits, command)), ""
