"""Serves each of Nav2's names for as long as nobody else does. Two servers of one name would both answer."""

from __future__ import annotations

import time
from collections.abc import Awaitable, Callable, Collection, Sequence
from typing import Any, Protocol

from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.node import Node

from lsb_cbf_controller.nodes.controller.nav2.desk import Desk

_FETCHED_WITHIN = 1.0
"""Seconds after a goal's end in which its client may still be asking for the result."""
_RESULT_KEPT = 900
"""Seconds, as in Jazzy's Nav2. Some releases of rcl count them from the goal's start."""


class Offer(Protocol):
    name: str

    @property
    def is_in_use(self) -> bool: ...

    def rival(self, nodes: Collection[str]) -> str:
        """The node that has this name, if one has. `nodes` are the full names of all that run."""

    def open(self) -> None: ...

    def close(self) -> None: ...


class Names:
    """Nav2's servers may start before this node, or after it, and may end."""

    def __init__(self, desk: Desk, offers: Sequence[Offer]) -> None:
        self._desk, self._offers = desk, offers
        self._rivals: dict[str, str] = {}
        """For each name that has been looked at, who has it. Empty where we do."""

    @property
    def are_in_use(self) -> bool:
        return any(offer.is_in_use for offer in self._offers)

    def review(self) -> None:
        nodes = {_full_name(*node) for node in self._desk.node.get_node_names_and_namespaces()}
        for offer in self._offers:
            before, rival = self._rivals.get(offer.name), offer.rival(nodes)
            if rival == before or offer.is_in_use:
                continue
            if rival:
                self._desk.log.info(f"leaving {offer.name} to {rival}, which serves it")
            elif before:
                self._desk.log.info(f"serving {offer.name}, since {before} no longer does")
            if before == "":
                offer.close()
            elif not rival:
                offer.open()
            self._rivals[offer.name] = rival


class ActionOffer:
    def __init__(
        self,
        desk: Desk,
        name: str,
        action: Any,
        execute: Callable[[ServerGoalHandle], Awaitable[Any]],
        accepts: Callable[[], bool],
    ) -> None:
        """`execute` has to watch for a request to cancel, and to end the goal."""
        self.name, self._desk, self._action, self._execute, self._accepts = name, desk, action, execute, accepts
        self._goals, self._free_at = 0, 0.0

    @property
    def is_in_use(self) -> bool:
        return self._goals > 0 or time.monotonic() < self._free_at

    def rival(self, _nodes: Collection[str]) -> str:
        node = self._desk.node
        return other_publisher(node, f"{node.resolve_topic_name(self.name)}/_action/status")

    def open(self) -> None:
        self._server = ActionServer(
            self._desk.node,
            self._action,
            self.name,
            self._counted,
            callback_group=self._desk.group,
            goal_callback=lambda _goal: GoalResponse.ACCEPT if self._accepts() else GoalResponse.REJECT,
            cancel_callback=lambda _handle: CancelResponse.ACCEPT,
            result_timeout=_RESULT_KEPT,
        )

    def close(self) -> None:
        self._server.destroy()

    async def _counted(self, handle: ServerGoalHandle) -> Any:
        self._goals += 1
        try:
            return await self._execute(handle)
        finally:
            self._goals, self._free_at = self._goals - 1, time.monotonic() + _FETCHED_WITHIN


class ServiceOffer:
    def __init__(self, desk: Desk, name: str, service: Any, answer: Callable[[Any], Awaitable[Any]]) -> None:
        self.name, self._desk, self._service, self._answer = name, desk, service, answer
        self._calls = 0

    @property
    def is_in_use(self) -> bool:
        return self._calls > 0

    def rival(self, nodes: Collection[str]) -> str:
        """Nav2 names each service after its node, which runs well before it is configured and offers the service."""
        owner = self._desk.node.resolve_service_name(self.name).rpartition("/")[0]
        costmap = f"{owner}/{owner.rpartition('/')[2]}"  # It lives in a namespace of its own name.
        return next((node for node in (owner, costmap) if node in nodes), "")

    def open(self) -> None:
        desk = self._desk
        self._server = desk.node.create_service(self._service, self.name, self._counted, callback_group=desk.group)

    def close(self) -> None:
        self._desk.node.destroy_service(self._server)

    async def _counted(self, request: Any, _response: Any) -> Any:
        self._calls += 1
        try:
            return await self._answer(request)
        finally:
            self._calls -= 1


def other_publisher(node: Node, topic: str) -> str:
    """The full name of a node other than this one that publishes a topic, if there is one."""
    names = {_full_name(info.node_name, info.node_namespace) for info in node.get_publishers_info_by_topic(topic)}
    # An endpoint is discovered before its node is, and meanwhile has a placeholder for a name.
    known = {name for name in names if "_UNKNOWN_" not in name}
    return min(known - {node.get_fully_qualified_name()}, default="")


def _full_name(name: str, namespace: str) -> str:
    return f"{namespace.rstrip('/')}/{name}"
