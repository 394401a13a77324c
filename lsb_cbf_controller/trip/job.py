"""One plan as a piece of work that any executor can run."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import replace
from typing import Any, NamedTuple

from lsb_cbf_controller.planning.planner import Request, plan
from lsb_cbf_controller.planning.refusal import RefusalError
from lsb_cbf_controller.planning.route.route import Route
from lsb_cbf_controller.status import Cause


class Refusal(NamedTuple):
    """Why there is no route."""

    cause: Cause
    reason: str
    may_pass: bool
    """Whether it is owed to scanned obstacles, which may go away."""


class InlineExecutor(Executor):
    """Does the work at once, in the caller's thread."""

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


def route_or_refusal(request: Request, *, is_first: bool, shun_reversing: bool) -> Route | Refusal:
    """Plan. A robot that can neither see behind it nor has a map reverses only when nothing else will do."""
    forward_only = [replace(request, robot=replace(request.robot, max_reverse_speed=0.0))] if shun_reversing else []
    for attempt in (*forward_only, request):
        try:
            return plan(attempt)
        except RefusalError as error:
            refusal = Refusal(error.cause, str(error), len(request.scanned) > 0)
    if refusal.may_pass and is_first:
        if refusal.cause is Cause.SEARCH_BUDGET:
            return refusal._replace(may_pass=False)
        try:
            plan(replace(request, scanned=request.scanned[:0], smooth=False))
        except RefusalError as error:
            return Refusal(error.cause, str(error), may_pass=False)
    return refusal
