"""What Nav2's clients and its RViz panel wait for before they send a goal, and the panel's buttons."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from geometry_msgs.msg import PoseWithCovariance, PoseWithCovarianceStamped
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from lsb_cbf_msgs.msg import Status
from std_srvs.srv import Trigger

from lsb_cbf_controller.nodes.controller.nav2.desk import Desk
from lsb_cbf_controller.nodes.controller.nav2.interfaces import find
from lsb_cbf_controller.nodes.controller.nav2.names import Offer, ServiceOffer, other_publisher
from lsb_cbf_controller.nodes.controller.pilot import Pilot
from lsb_cbf_controller.nodes.plumbing import qos

_MANAGER = "lifecycle_manager_navigation"


class Lifecycle:
    def __init__(self, desk: Desk, pilot: Pilot) -> None:
        self._desk, self._pilot = desk, pilot
        self.is_paused = False
        self.status: Status | None = None
        """The latest without a fault."""
        self._manage = find("srv.ManageLifecycleNodes")
        self._localiser = _Localiser(desk)

    def offers(self) -> list[Offer]:
        desk = self._desk
        return [
            ServiceOffer(desk, "bt_navigator/get_state", GetState, self._get_state),
            ServiceOffer(desk, f"{_MANAGER}/is_active", Trigger, self._is_active),
            *([ServiceOffer(desk, f"{_MANAGER}/manage_nodes", self._manage, self._obey)] if self._manage else []),
            self._localiser,
        ]

    def announce_pose(self) -> None:
        if self.status is not None:
            self._localiser.announce(self.status)

    async def _get_state(self, _request: Any) -> GetState.Response:
        return _state(self.status is not None and not self.is_paused)

    async def _is_active(self, _request: Any) -> Trigger.Response:
        """The panel asks only once, perhaps before the robot is localised. A goal would wait for that anyway."""
        return Trigger.Response(success=not self.is_paused)

    async def _obey(self, request: Any) -> Any:
        """SHUTDOWN only stops the robot: scripts end with it, and the next one should find the controller there."""
        names = ("STARTUP", "PAUSE", "RESUME", "RESET", "SHUTDOWN", "CONFIGURE", "CLEANUP")
        command = next((name for name in names if getattr(request, name, None) == request.command), "")
        if command in ("STARTUP", "RESUME"):
            self.is_paused = False
        elif command in ("PAUSE", "RESET", "CLEANUP", "SHUTDOWN"):
            self.is_paused = command != "SHUTDOWN"
            await self._desk.ask(lambda: self._pilot.stop(f"{_MANAGER} was told to {command.lower()}"))
        return self._manage.Response(success=bool(command))


class _Localiser(ServiceOffer):
    """Stands in for AMCL where there is none, since `waitUntilNav2Active` waits for its state and its first pose."""

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, "amcl/get_state", GetState, self._get_state)
        self._poses: Any = None
        self._has_announced = False

    def rival(self, nodes: Collection[str]) -> str:
        node = self._desk.node
        return super().rival(nodes) or other_publisher(node, node.resolve_topic_name("amcl_pose"))

    def open(self) -> None:
        super().open()
        self._poses = self._desk.node.create_publisher(PoseWithCovarianceStamped, "amcl_pose", qos.LATCHED)

    def close(self) -> None:
        super().close()
        self._desk.node.destroy_publisher(self._poses)
        self._poses, self._has_announced = None, False

    def announce(self, status: Status) -> None:
        if self._poses is not None:
            pose = PoseWithCovariance(pose=status.pose)
            self._poses.publish(PoseWithCovarianceStamped(header=status.header, pose=pose))
            self._has_announced = True

    async def _get_state(self, _request: Any) -> GetState.Response:
        """Only with a pose out: a client that finds none sends its own on `initialpose`, by default the origin."""
        return _state(self._has_announced)


def _state(is_active: bool) -> GetState.Response:
    active = State(id=State.PRIMARY_STATE_ACTIVE, label="active")
    return GetState.Response(
        current_state=active if is_active else State(id=State.PRIMARY_STATE_INACTIVE, label="inactive")
    )
