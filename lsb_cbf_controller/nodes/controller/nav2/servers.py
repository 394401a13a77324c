"""All of Nav2's actions and services, as the controller node sees them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseStamped
from lsb_cbf_msgs.msg import Status
from rclpy.node import Node

from lsb_cbf_controller.nodes.controller.nav2 import behaviours, navigation
from lsb_cbf_controller.nodes.controller.nav2.costmaps import Costmaps
from lsb_cbf_controller.nodes.controller.nav2.desk import Desk
from lsb_cbf_controller.nodes.controller.nav2.errands import Errand, Errands
from lsb_cbf_controller.nodes.controller.nav2.interfaces import find
from lsb_cbf_controller.nodes.controller.nav2.lifecycle import Lifecycle
from lsb_cbf_controller.nodes.controller.nav2.names import ActionOffer, Names, Offer
from lsb_cbf_controller.nodes.controller.nav2.plans import Plans
from lsb_cbf_controller.nodes.controller.observation import Observation
from lsb_cbf_controller.nodes.controller.pilot import Pilot
from lsb_cbf_controller.nodes.plumbing.maps import MapSource
from lsb_cbf_controller.status import Step

_ERRANDS: dict[str, tuple[str, Callable[[Any, Any], Errand]]] = {
    "navigate_to_pose": ("action.NavigateToPose", navigation.ToPose),
    "navigate_through_poses": ("action.NavigateThroughPoses", navigation.ThroughPoses),
    "follow_waypoints": ("action.FollowWaypoints", navigation.Waypoints),
    "follow_path": ("action.FollowPath", navigation.AlongPath),
    "spin": ("action.Spin", behaviours.Spin),
    "backup": ("action.BackUp", behaviours.BackUp),
    "drive_on_heading": ("action.DriveOnHeading", behaviours.OnHeading),
}
_PLANS = {
    "compute_path_to_pose": "action.ComputePathToPose",
    "compute_path_through_poses": "action.ComputePathThroughPoses",
}


def are_installed() -> bool:
    return find("action.NavigateToPose") is not None


class Nav2Servers:
    """Its methods are for the control thread."""

    def __init__(self, node: Node, pilot: Pilot, maps: MapSource) -> None:
        self._desk = desk = Desk(node)
        self._errands, self._plans, self._lifecycle = Errands(desk, pilot), Plans(desk, pilot), Lifecycle(desk, pilot)
        # The services come last: a client that is told `active` expects to find the actions.
        self._names = Names(desk, [*self._actions(), *Costmaps(desk, pilot, maps).offers(), *self._lifecycle.offers()])
        desk.open(self._chores)

    def attend(self) -> None:
        """Before the step."""
        self._desk.attend()
        self._errands.heed_cancel()

    def note(self, now: float, status: Status, seen: Observation | None) -> None:
        """After the step."""
        if not status.fault:
            self._lifecycle.status = status
        self._plans.tend(now, status.header, seen, status.fault)

    def give_feedback(self, status: Status, step: Step) -> None:
        self._errands.give_feedback(step, lambda: PoseStamped(header=status.header, pose=status.pose))

    def close(self) -> None:
        self._desk.attend()
        self._plans.close()
        self._desk.close(self._names.are_in_use)

    def _actions(self) -> list[Offer]:
        errands = [
            (name, find(kind), partial(self._errands.execute, partial(read, find(kind))))
            for name, (kind, read) in _ERRANDS.items()
        ]
        plans = [(name, find(kind), partial(self._plans.execute, find(kind))) for name, kind in _PLANS.items()]
        return [
            ActionOffer(self._desk, name, action, execute, lambda: not self._lifecycle.is_paused)
            for name, action, execute in (*errands, *plans)
            if action
        ]

    def _chores(self) -> None:
        self._names.review()
        self._lifecycle.announce_pose()
