"""The `cmd_vel_in` topic: somebody else's commands, to be passed through the guard."""

from __future__ import annotations

from collections.abc import Iterator

from geometry_msgs.msg import Twist as TwistMessage
from geometry_msgs.msg import TwistStamped
from rclpy.node import Node

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.pose import OmniTwist
from lsb_cbf_controller.nodes.plumbing import qos
from lsb_cbf_controller.nodes.plumbing.contract import STICK_TOPIC
from lsb_cbf_controller.nodes.plumbing.mailbox import Mailbox
from lsb_cbf_controller.nodes.plumbing.messages import TWIST_TYPES, measured_at, twist_in

OLDEST = 0.5
"""Seconds from a command's stamp within which it is still meant."""


class SteeringInput:
    """DDS lets a process listen to one type on a topic, so this listens to the one that is published."""

    def __init__(self, node: Node, stamped: bool) -> None:
        """`stamped` is the type to offer to a publisher that waits for a listener."""
        self._node, self._kind = node, TwistStamped if stamped else TwistMessage
        self._topic = node.resolve_topic_name(STICK_TOPIC)
        if self._topic == node.resolve_topic_name("cmd_vel"):
            raise InputError(f"cmd_vel_in: {self._topic} is also cmd_vel, so the robot would steer itself; rename one")
        self._mailbox: Mailbox | None = self._subscribed()
        self._clash, self._refusal = "", ""

    def take(self, now: float) -> OmniTwist | None:
        """The command that has come since the last tick."""
        for message, arrived in self._mailbox.take(now) if self._mailbox else ():
            is_stamped = isinstance(message, TwistStamped)
            if now - (measured_at(message.header, arrived) if is_stamped else arrived) <= OLDEST:
                return twist_in(message.twist if is_stamped else message)
            self._refusal = (
                f"a command on {self._topic} is ignored: it is over {OLDEST:g} s old; "
                "synchronise the clocks, or set use_sim_time to match its publisher"
            )
        return None

    def match_publishers(self) -> None:
        """Call this a few times a second. A change of type takes two calls, as DDS has to let go of the topic first."""
        if self._mailbox is None:
            self._mailbox = self._subscribed()
            return
        infos = self._node.get_publishers_info_by_topic(self._topic)
        unheard = [info for info in infos if TWIST_TYPES.get(info.topic_type) is not self._kind]
        usable = [TWIST_TYPES[info.topic_type] for info in unheard if info.topic_type in TWIST_TYPES]
        self._clash = ""
        if usable and len(unheard) == len(infos):
            self._mailbox.close()
            self._mailbox, self._kind = None, usable[0]
        elif unheard:
            self._clash = (
                f"{unheard[0].node_name} is not heard on {self._topic}: it sends {unheard[0].topic_type}; "
                f"have all send geometry_msgs/msg/{self._kind.__name__}"
            )

    def advice(self) -> Iterator[str]:
        refusal, self._refusal = self._refusal, ""
        yield from (refusal, self._clash)

    def _subscribed(self) -> Mailbox:
        return Mailbox(self._node, self._kind, STICK_TOPIC, qos.SENSOR)
