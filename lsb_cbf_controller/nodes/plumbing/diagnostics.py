"""The `diagnostics` topic."""

from __future__ import annotations

from collections.abc import Mapping

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node
from std_msgs.msg import Header

from lsb_cbf_controller.nodes.plumbing import qos


class Diagnostics:
    """One node's entry on the `diagnostics` topic."""

    def __init__(self, node: Node) -> None:
        self._name = node.get_fully_qualified_name()
        self._publisher = node.create_publisher(DiagnosticArray, "diagnostics", qos.RELIABLE)

    def publish(self, header: Header, level: bytes, message: str, values: Mapping[str, object]) -> None:
        pairs = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
        entry = DiagnosticStatus(level=level, name=self._name, hardware_id=self._name, message=message, values=pairs)
        self._publisher.publish(DiagnosticArray(header=header, status=[entry]))
