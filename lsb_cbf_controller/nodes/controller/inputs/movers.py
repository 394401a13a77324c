"""Movers that the user's own tracker reports on a topic."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
from lsb_cbf_msgs.msg import Movers
from rclpy.node import Node
from rclpy.serialization import deserialize_message

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.mover import MAX_MOVERS, Mover
from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.nodes.plumbing import qos, wiring
from lsb_cbf_controller.nodes.plumbing.fault import Fault
from lsb_cbf_controller.nodes.plumbing.mailbox import Mailbox
from lsb_cbf_controller.nodes.plumbing.messages import frame_name, measured_at
from lsb_cbf_controller.perception.movers.given import as_table

OLDEST = 1.0
"""Seconds from a report's stamp within which its velocities still say where its movers are."""
_MOST_BYTES = 56 * MAX_MOVERS + 1024
"""Seven floats a mover, and room for the header. Unpacking a far longer message would hold up the tick."""


class MoverInput:
    """The `movers` topic. It has no watchdog, since many trackers are silent while nobody is near."""

    def __init__(self, node: Node) -> None:
        self._node, self._mailbox = node, Mailbox(node, Movers, "movers", qos.SENSOR, packed=True)
        self._topic = self._mailbox.subscription.topic_name
        self._unread: tuple[Movers, float] | None = None
        """The latest message, and when it was measured."""
        self._refusal = ""

    def receive(self, now: float) -> None:
        for packed, arrived in self._mailbox.take(now):
            if len(packed) > _MOST_BYTES or len((message := deserialize_message(packed, Movers)).movers) > MAX_MOVERS:
                self._refusal = f"it has over {MAX_MOVERS} movers; send the nearest"
            elif arrived - (measured := measured_at(message.header, arrived)) > OLDEST:
                self._refusal = (
                    f"it arrives stamped over {OLDEST:g} s in the past; "
                    "synchronise the clocks, or set use_sim_time to match its publisher"
                )
            else:
                self._unread = message, measured

    def take(self, now: float, locate: Callable[[str, float], Array]) -> list[Mover] | None:
        """The movers of a new report, where they are by now. `locate` gives the matrix (4, 4) of a frame at a time."""
        unread, self._unread = self._unread, None
        if unread is None or now - unread[1] > OLDEST:
            return None
        message, measured = unread
        if not message.movers:
            return []
        try:
            movers = _placed(message, locate(frame_name(message.header.frame_id), measured), max(now - measured, 0.0))
            as_table(movers)
        except (Fault, InputError) as error:
            self._refusal = str(error).removeprefix("movers: ")
            return None
        return movers

    def expire(self) -> None:
        self._unread = None

    def advice(self) -> Iterator[str]:
        """Why a report was refused since this was last asked."""
        refusal, self._refusal = self._refusal, ""
        yield refusal and f"a message on {self._topic} is ignored: {refusal}"
        if self._node.count_publishers(self._topic):
            yield wiring.input_advice(self._node, self._topic, Movers, "movers")


def _placed(message: Movers, matrix: Array, age: float) -> list[Mover]:
    rows = np.array([[(each.x, each.y, each.z) for each in (one.position, one.velocity)] for one in message.movers])
    with np.errstate(invalid="ignore", over="ignore"):  # What is not finite is refused next.
        positions, velocities = (rows @ matrix[:2, :3].T).swapaxes(0, 1)
        places = positions + matrix[:2, 3] + age * velocities
    return [
        Mover(*row) for row in np.column_stack([places, velocities, [one.radius for one in message.movers]]).tolist()
    ]
