"""The commands that are on their way to the wheels."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable

from lsb_cbf_controller.geometry.pose import REST, TICK, OmniTwist, Pose


class CommandsInFlight:
    """The latest commands, one a tick, as far back as the latency reaches."""

    def __init__(self, latency: float) -> None:
        waiting = math.ceil(latency / TICK - 1e-9)
        self._seconds = [latency - (waiting - 1) * TICK, *[TICK] * (waiting - 1)] if waiting else []
        self._sent = deque([REST] * (waiting + 1), maxlen=waiting + 1)

    @property
    def last(self) -> OmniTwist:
        """The newest command."""
        return self._sent[-1]

    @property
    def applied(self) -> OmniTwist:
        """The mean command that the wheels had over the last tick."""
        if not self._seconds:
            return self._sent[0]
        older, newer, share = self._sent[0], self._sent[1], 1 - self._seconds[0] / TICK
        return OmniTwist(*(old + share * (new - old) for old, new in zip(older, newer, strict=True)))

    @property
    def at_rest(self) -> bool:
        """Whether the wheels have been told to stand, and nothing else is on its way."""
        return all(twist == REST for twist in self._sent)

    def send(self, twist: OmniTwist) -> None:
        """Note this tick's command."""
        self._sent.append(twist)

    def assume(self, twist: OmniTwist) -> None:
        """Take it that something else has been sending this twist."""
        self._sent.extend([twist] * len(self._sent))

    def ahead(self, pose: Pose, meant: Callable[[OmniTwist], OmniTwist]) -> Pose:
        """Where the robot will be when a command that is sent now reaches the wheels. `meant` is what each does."""
        for k, seconds in enumerate(self._seconds, 1):
            pose = pose.advance(meant(self._sent[k]), seconds)
        return pose
