"""nav2_msgs, which may be missing, and whose fields differ from one distribution to the next."""

from __future__ import annotations

from functools import cache
from importlib import import_module
from typing import Any

from builtin_interfaces.msg import Duration
from geometry_msgs.msg import PoseStamped

from lsb_cbf_controller.nodes.plumbing.messages import NANOSECONDS
from lsb_cbf_controller.trip.goals import MAX_GOALS

_LONGEST = 2**31 - 1
"""Seconds that a Duration holds."""


@cache
def find(name: str) -> Any:
    """The type of a name such as `action.Spin`, or None if it is not installed."""
    kind, _, name = name.partition(".")
    try:
        return getattr(import_module(f"nav2_msgs.{kind}"), name, None)
    except ImportError:
        return None


def filled(kind: type, **fields: Any) -> Any:
    """A message with those of the fields that this distribution gives it."""
    return kind(**{name: value for name, value in fields.items() if hasattr(kind, name)})


def poses_of(given: Any) -> list[PoseStamped]:
    """From Jazzy's list, or from Kilted's `nav_msgs/Goals`. Of too many, enough are kept to be refused."""
    if not hasattr(given, "goals"):
        return list(given[: MAX_GOALS + 1])
    poses = list(given.goals[: MAX_GOALS + 1])
    for pose in poses:
        pose.header.frame_id = pose.header.frame_id or given.header.frame_id
    return poses


def duration_message(seconds: float) -> Duration:
    sec, nanosec = divmod(round(min(max(seconds, 0.0), _LONGEST) * NANOSECONDS), NANOSECONDS)
    return Duration(sec=sec, nanosec=nanosec)
