"""What a graph is, and each of its nodes."""

from __future__ import annotations

import atexit
import json
import os
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from lsb_cbf_controller.nodes.launching.arguments import Argument, Given, Value, completed
from lsb_cbf_controller.nodes.plumbing.contract import BAD_INPUT

PACKAGE = "lsb_cbf_controller"
STOP_PATIENCE = 30.0
"""Seconds that a node gets to end by itself. The controller first brakes the robot to rest."""
_LAST_SECTION = "/**/**"
"""It matches every node, as `/**` does, under a name that a user's file has no cause to have."""


@dataclass(frozen=True)
class NodeSpec:
    """One process of a graph."""

    executable: str
    parameters: Mapping[str, Value] = field(default_factory=dict)
    package: str = PACKAGE
    options: tuple[str, ...] = ()
    ros_options: tuple[str, ...] = ()
    environment: Mapping[str, str] = field(default_factory=dict)
    params_file: str = ""
    """The user's. `parameters` override it."""
    essential: bool = False
    """Whether the graph is of no use without it."""

    def arguments(self) -> list[str]:
        return [*self.options, "--ros-args", *self.ros_options, *self._parameter_options()]

    def _parameter_options(self) -> list[str]:
        if not self.params_file:
            return [word for name, value in self.parameters.items() for word in ("-p", f"{name}:={_yaml(value)}")]
        # rcl merges sections of one name where the first of them stands, and a later section wins. `-p` joins `/**`,
        # so it would lose to whatever follows that in the user's file.
        files = [self.params_file, *([_overriding_file(self.parameters)] if self.parameters else [])]
        return [word for file in files for word in ("--params-file", file)]

    def ends_graph(self, exit_status: int) -> bool:
        """Bad input should not go unnoticed, even by a node that the robot can do without."""
        return self.essential or exit_status == BAD_INPUT


def _yaml(value: object) -> str:
    """JSON is YAML, so a file's name reaches the node as text, whatever it looks like."""
    return json.dumps(value, ensure_ascii=False)


def _overriding_file(parameters: Mapping[str, Value]) -> str:
    """A parameter file that lasts as long as this process."""
    descriptor, path = tempfile.mkstemp(".yaml", "lsb_cbf_arguments_")
    atexit.register(Path(path).unlink, missing_ok=True)
    with os.fdopen(descriptor, "w", encoding="utf-8") as file:
        file.write(_yaml({_LAST_SECTION: {"ros__parameters": dict(parameters)}}))
    return path


class Graph(NamedTuple):
    arguments: tuple[Argument, ...]
    build: Callable[[Given], list[NodeSpec]]

    def nodes(self, given: Given) -> list[NodeSpec]:
        """The processes to start for these launch arguments."""
        return self.build(completed(self.arguments, given))
