"""What a graph is, and each of its nodes."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from lsb_cbf_controller.nodes.launching.arguments import Argument, Given, Value, completed
from lsb_cbf_controller.nodes.plumbing.contract import BAD_INPUT

PACKAGE = "lsb_cbf_controller"
STOP_PATIENCE = 30.0
"""Seconds that a node gets to end by itself. The controller first brakes the robot to rest."""


@dataclass(frozen=True)
class NodeSpec:
    """One process of a graph."""

    executable: str
    parameters: Mapping[str, Value] = field(default_factory=dict)
    package: str = PACKAGE
    options: tuple[str, ...] = ()
    ros_options: tuple[str, ...] = ()
    environment: Mapping[str, str] = field(default_factory=dict)

    def arguments(self) -> list[str]:
        # JSON is YAML, so a file's name reaches the node as text, whatever it looks like.
        values = [f"{name}:={json.dumps(value, ensure_ascii=False)}" for name, value in self.parameters.items()]
        return [*self.options, "--ros-args", *self.ros_options, *(word for value in values for word in ("-p", value))]

    def ends_graph(self, exit_status: int) -> bool:
        """The robot can do without any node but the controller. Bad input, though, should not go unnoticed."""
        return self.executable == "controller" or exit_status == BAD_INPUT


class Graph(NamedTuple):
    arguments: tuple[Argument, ...]
    build: Callable[[Given], list[NodeSpec]]

    def nodes(self, given: Given) -> list[NodeSpec]:
        """The processes to start for these launch arguments."""
        return self.build(completed(self.arguments, given))
