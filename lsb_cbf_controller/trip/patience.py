"""How long a robot waits for a way that is blocked."""

from __future__ import annotations

import math
from numbers import Real

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.pose import TICK
from lsb_cbf_controller.status import Cause, State
from lsb_cbf_controller.trip.job import Refusal
from lsb_cbf_controller.trip.verdict import Verdict

PATIENCE, _MOST_PATIENCE = 25.0, 86_400.0
"""Seconds for which someone in the way is waited for."""
WAITS_FOR_SOMEONE = "waiting for someone to move out of the way"
RETRY_TICKS = 20
_RETRIES = 8
"""How often a blocked way is tried again, a second apart, before a robot that stands gives up."""
_DETOUR_SECONDS = 5.0
_DETOUR_RETRIES = 2
"""A way that the map shows is waited for this often, before a detour that is so much longer is taken."""


def checked_patience(seconds: float) -> float:
    """Raises InputError for what is no such time."""
    if not (isinstance(seconds, Real) and 0 <= seconds <= _MOST_PATIENCE):
        raise InputError(f"patience: {seconds} is out of range; give 0 to {_MOST_PATIENCE:g} s")
    return float(seconds)


def out_of_patience(seconds: float) -> Verdict:
    """The end of a trip that people have held up."""
    return Verdict(
        State.STUCK, Cause.BLOCKED, f"someone stayed in the way for {seconds:g} s; patience sets how long to wait"
    )


class Patience:
    """Counts the tries since the robot last had a route."""

    def __init__(self, for_people: float) -> None:
        self.for_people, self._waited = for_people, 0.0
        """Seconds."""
        self.retries = self.refusals = 0
        """The second also counts those that people are the cause of."""
        self.pause = 0
        """Ticks until the next try."""
        self.seconds_before = math.inf
        """What was left of the route that was lost."""

    def wait(self, reason: str, *, counts: bool = True) -> Verdict:
        """Try again in a while."""
        self.pause = RETRY_TICKS
        self.retries += counts
        return Verdict(State.WAITING, reason=reason)

    def shuns(self, seconds: float) -> bool:
        """Whether a route that takes this long is a detour that it is too early for."""
        return seconds > self.seconds_before + _DETOUR_SECONDS and self.retries < _DETOUR_RETRIES

    def answer(self, refusal: Refusal, *, has_driven: bool, stands: bool) -> Verdict:
        """Wait out a refusal that may pass, or end the trip."""
        self.refusals += stands
        if refusal.is_for_people:
            self._waited += RETRY_TICKS * TICK * stands
            is_spent = self._waited > self.for_people
            return out_of_patience(self.for_people) if is_spent else self.wait(WAITS_FOR_SOMEONE, counts=False)
        # A robot that has been driving and is now "in contact" is more likely mislocalised, which may pass too.
        may_pass = refusal.may_pass or (has_driven and refusal.cause is Cause.START_IN_CONTACT)
        if may_pass and self.retries < _RETRIES:
            return self.wait(refusal.reason, counts=stands)
        if refusal.may_pass:
            return Verdict(State.STUCK, Cause.BLOCKED, f"the way stayed blocked: {refusal.reason}")
        return Verdict(State.STUCK if has_driven else State.REFUSED, refusal.cause, refusal.reason)
