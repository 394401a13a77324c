"""Our causes as Nav2's error codes. The numbers are read from the installed interfaces."""

from __future__ import annotations

from typing import Any

from lsb_cbf_controller.nodes.controller.nav2.interfaces import find
from lsb_cbf_controller.status import Cause

_PLANNER = {
    Cause.NO_TRANSFORM: "TF_ERROR",
    Cause.START_OUTSIDE: "START_OUTSIDE_MAP",
    Cause.START_IN_CONTACT: "START_OCCUPIED",
    Cause.GOAL_OUTSIDE: "GOAL_OUTSIDE_MAP",
    Cause.GOAL_IN_OBSTACLE: "GOAL_OCCUPIED",
    Cause.GOAL_IN_UNKNOWN: "NO_VALID_PATH",
    Cause.NO_PASSAGE: "NO_VALID_PATH",
    Cause.BLOCKED: "NO_VALID_PATH",
    Cause.SEARCH_BUDGET: "TIMEOUT",
}
_CONTROLLER = dict.fromkeys(_PLANNER, "NO_VALID_CONTROL") | {
    Cause.NO_TRANSFORM: "TF_ERROR",
    Cause.INVALID_GOAL: "INVALID_PATH",
    Cause.BLOCKED: "PATIENCE_EXCEEDED",
    Cause.NO_PROGRESS: "FAILED_TO_MAKE_PROGRESS",
}
_BEHAVIOUR = {
    Cause.NO_TRANSFORM: "TF_ERROR",
    Cause.INVALID_GOAL: "INVALID_INPUT",
    Cause.START_IN_CONTACT: "COLLISION_AHEAD",
    Cause.BLOCKED: "COLLISION_AHEAD",
    Cause.NO_PROGRESS: "TIMEOUT",
}
_SOME_ERROR = 1
"""For an action that names no error at all: 0 would say that there was none."""


def named(action: Any, name: str) -> int:
    """An action's code of this name, or else its UNKNOWN."""
    return _code(action, name) or _code(action, "UNKNOWN") or _SOME_ERROR


def of_planner(action: Any, cause: Cause) -> int:
    return named(action, _PLANNER.get(cause, ""))


def of_controller(action: Any, cause: Cause) -> int:
    return named(action, _CONTROLLER.get(cause, ""))


def of_behaviour(action: Any, cause: Cause) -> int:
    return named(action, _BEHAVIOUR.get(cause, ""))


def of_navigator(action: Any, planner: Any, cause: Cause) -> int:
    """Nav2's navigators pass on the code of the planner or controller that failed. Jazzy's have none of their own."""
    return (
        (cause is Cause.NO_TRANSFORM and _code(action, "TF_ERROR"))
        or (cause is Cause.NO_PROGRESS and _code(find("action.FollowPath"), _CONTROLLER[cause]))
        or _code(planner, _PLANNER.get(cause, ""))
        or _code(action, "UNKNOWN")
        or named(planner, "UNKNOWN")
    )


def _code(action: Any, name: str) -> int:
    return getattr(action.Result, name, 0) if action else 0
