"""What a replay finds: whether the commands came again, and how the last trip went."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lsb_cbf_controller.geometry.mover import NO_MOVERS
from lsb_cbf_controller.geometry.pose import REST, Array, Goal, OmniTwist, Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.recording.container import EntryReader
from lsb_cbf_controller.recording.entries import TRIPS, Answer, Beginning
from lsb_cbf_controller.recording.playback import Replayed, play
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.status import State

_EVENTS_KEPT = 12


class Event(NamedTuple):
    """The state changed, or the reason did."""

    time: float
    state: str
    reason: str


class Difference(NamedTuple):
    """A call that ended otherwise than it was recorded."""

    time: float
    recorded: str
    replayed: str


@dataclass
class LastTrip:
    """From a goal to its outcome, or to the end of the file. The rows are as recorded, and the rest is as replayed."""

    robot: Robot
    world: World | None = None
    goals: tuple[Goal, ...] = ()
    rows: list[tuple[float, ...]] = field(default_factory=list)
    """t, x, y, yaw, the command and the clearance, from the first tick that had a pose."""
    last: Answer | None = None
    route: Array = field(default_factory=lambda: np.empty((0, 3)))
    scanned: Array = field(default_factory=lambda: np.empty((0, 6)))
    """The tree of what scans had confirmed at the end."""
    movers: Array = field(default_factory=lambda: NO_MOVERS)

    @property
    def has_ended(self) -> bool:
        return self.last is not None and not State(self.last.state).active


class Review:
    """Times are those that the steps were given."""

    def __init__(self, path: Path) -> None:
        """Replay a file. Raises `InputError` if it is no recording."""
        self.file = EntryReader(path)
        self.ticks = self.same = self.calls_lost = 0
        """Steps and brakes; those that gave the recorded command, bit for bit; calls that the file does not hold."""
        self.first_time = self.time = 0.0
        self.largest_gap = REST
        self.difference: Difference | None = None
        """The first among the calls that should have been exact."""
        self.events: deque[Event] = deque(maxlen=_EVENTS_KEPT)
        self.trip: LastTrip | None = None
        self._beginning: Beginning | None = None
        self._world: World | None = None
        self._pose: Pose | None = None
        self._calls = 0
        for replayed in play(self.file):
            self._take(replayed)

    def _take(self, replayed: Replayed) -> None:
        call, beginning = replayed.call, replayed.beginning
        if beginning is not self._beginning:
            self._beginning, self._world = beginning, beginning.blueprint.world
            self.calls_lost += beginning.calls_before - self._calls
            self._calls = beginning.calls_before - len(beginning.orders)
        self._calls += 1
        if call.answer is not None:
            self._tick(replayed, call.answer)
        elif call.error:
            self._tell(Event(self.time, "error", f"{call.method} raised {call.error}"))
        elif call.method == "set_world" and not replayed.error:
            self._world = call.arguments["world"]
        elif call.method in TRIPS or (call.method == "steer" and replayed.navigator._trip.is_at_work):
            if self.trip is None or self.trip.has_ended:
                self.trip = LastTrip(replayed.navigator.robot)
            self.trip.goals = replayed.navigator._trip.goals_left
        self._compare(replayed)

    def _tick(self, replayed: Replayed, answer: Answer) -> None:
        self.time, self.ticks = replayed.call.arguments["now"], self.ticks + 1
        if self.ticks == 1:
            self.first_time = self.time
        self._tell(Event(self.time, answer.state, answer.reason))
        if replayed.step is not None:
            gaps = (abs(then - now) for then, now in zip(answer.command, replayed.step.command, strict=False))
            self.largest_gap = OmniTwist(*map(max, self.largest_gap, gaps))
            self.same += replayed.step.command == answer.command
            if not math.isnan(replayed.step.clearance):
                self._pose = Pose(*map(float, replayed.call.arguments["pose"]))
        if self.trip is not None and not self.trip.has_ended:
            self._follow(self.trip, replayed, answer)

    def _follow(self, trip: LastTrip, replayed: Replayed, answer: Answer) -> None:
        navigator = replayed.navigator
        trip.last, trip.robot, trip.world = answer, navigator.robot, self._world
        if self._pose is not None:
            trip.rows.append((self.time, *self._pose, *answer.command, answer.clearance))
        if len(navigator.route):
            trip.route = navigator.route
        trip.scanned, trip.movers = navigator._surroundings.obstacles.scanned, navigator._surroundings.movers

    def _tell(self, event: Event) -> None:
        if not self.events or self.events[-1][1:] != event[1:]:
            self.events.append(event)

    def _compare(self, replayed: Replayed) -> None:
        if self.difference is None and not replayed.beginning.calls_before:
            recorded = _worded(replayed.call.answer, replayed.call.error)
            again = _worded(Answer.of(replayed.step) if replayed.step else None, replayed.error)
            if recorded != again:
                self.difference = Difference(self.time, recorded, again)


def _worded(answer: Answer | None, error: str) -> str:
    if answer is None:
        return error.partition("(")[0] or "no error"
    v, omega, vy = (float(part) + 0.0 for part in OmniTwist(*answer.command))
    return f"{answer.state} at {v!r} m/s and {omega!r} rad/s" + f", sliding at {vy!r} m/s" * bool(vy)
