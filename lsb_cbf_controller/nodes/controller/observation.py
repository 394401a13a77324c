"""What the controller node knows at one tick."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from lsb_cbf_controller.geometry.mover import Mover
from lsb_cbf_controller.geometry.pose import Goal, OmniTwist, Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.nodes.plumbing.frames import FramedGoal, Placement
from lsb_cbf_controller.perception.clouds.cloud import Cloud
from lsb_cbf_controller.perception.scan import Scan


class Observation(NamedTuple):
    """All of it is in `frame`."""

    frame: str
    continuous_since: float
    """Changes when the odometry leaps: it was reset, or the robot was put down somewhere else."""
    world: World | None
    pose: Pose
    odometry: Pose
    """The pose in the odometry's frame."""
    twist: OmniTwist
    scans: list[Scan | Cloud]
    movers: list[Mover] | None
    """A new report of the user's tracker, if there is one."""
    locate: Callable[[str], Placement]
    """Where another frame is in `frame`. Raises a Fault if that is not known."""
    drifts_in: Callable[[str], bool]
    """Whether a localiser keeps correcting where `frame` is in another."""

    def placed(self, goals: Sequence[FramedGoal]) -> list[Goal]:
        """The goals in `frame`. Raises a Fault as `locate` does."""
        placements = {frame: self.locate(frame) for frame in {framed.frame for framed in goals}}
        return [placements[frame].place(goal) for goal, frame in goals]
