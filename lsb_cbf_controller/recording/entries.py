"""What a recording is made of: a beginning, and then calls."""

from __future__ import annotations

import inspect
from typing import Any, NamedTuple

from lsb_cbf_controller.geometry.pose import AnyTwist
from lsb_cbf_controller.navigator import Navigator
from lsb_cbf_controller.recording.blueprint import Blueprint
from lsb_cbf_controller.status import Step

METHODS = {
    name: tuple(inspect.signature(method).parameters)[1:]
    for name, method in inspect.getmembers(Navigator, inspect.isfunction)
    if not name.startswith("_")
}
"""Every public method of a navigator is recorded, and a replay calls no other. These are their arguments' names.

A new one needs a line in `packing.RECORDS` if it takes a new type, and one in `Standing.after` if its effect lasts.
"""
TRIPS = ("set_goal", "follow", "spin", "drive_straight")
"""Each of these ends the one before."""


class Answer(NamedTuple):
    """What is kept of a `Step`."""

    command: AnyTwist
    state: str
    cause: str
    reason: str
    clearance: float
    waypoints_left: int

    @classmethod
    def of(cls, step: Step) -> Answer:
        return cls(step.command, step.state.value, step.cause.value, step.reason, step.clearance, step.waypoints_left)


class Call(NamedTuple):
    """One call of a method."""

    method: str
    arguments: dict[str, Any]
    replies: dict[str, list[Any]]
    """What each of the `Services` said meanwhile, in order."""
    answer: Answer | None = None
    error: str = ""
    """What it raised."""


class Beginning(NamedTuple):
    """A new navigator."""

    blueprint: Blueprint
    has_executor: bool
    has_feed: bool
    model: str | None
    """The fingerprint of the paper's network."""
    calls_before: int = 0
    """How many calls had been made before it. If any, their inputs are lost, and what follows cannot be exact."""
    orders: tuple[Call, ...] = ()
    """Calls that bring back the limits and the goals that stood then."""
