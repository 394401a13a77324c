"""What a controller and the guard are told each tick."""

from __future__ import annotations

from typing import NamedTuple

from lsb_cbf_controller.estimation.estimate import Doubt
from lsb_cbf_controller.geometry.mover import NO_MOVERS
from lsb_cbf_controller.geometry.pose import Array, Goal, OmniTwist, Pose
from lsb_cbf_controller.robot.facts import Limits


class Obstacles(NamedTuple):
    """All that the robot knows to be in its way."""

    everything: Array
    """The tree of the map, of what scans have confirmed, and of the keep-out zones."""
    scanned: Array
    """The same without the map."""
    suspected: Array
    """The tree of everything, and of the hits that no later scan has confirmed yet. The guard heeds those too."""
    fingerprint: str
    """Names the map and the footprint."""


class Situation(NamedTuple):
    """The state of things at the moment when this tick's command will reach the wheels."""

    pose: Pose
    clearance: float
    """Exact, at that pose, among the suspected obstacles."""
    twist: OmniTwist
    """The command before this one."""
    limits: Limits
    floor: float
    """The clearance that the guard will demand."""
    obstacles: Obstacles
    poses: Array
    """The reference (n + 1, 3), a tick apart from now on. It is longer than any horizon."""
    twists: Array
    """The reference's twists (n, 3)."""
    route: Array
    """The whole route (m, 3): the same object until it is planned again."""
    goals: tuple[Goal, ...]
    """Those not yet passed."""
    doubt: Doubt = Doubt()
    movers: Array = NO_MOVERS
    """Their discs (n, 5)."""
    is_continued: bool = False
    """Whether the controller's last plan was sent as it stood, along this same route."""
    comfort: float = 0.0
    """With no route: the clearance that the robot eases up to. It is no less than the floor."""
