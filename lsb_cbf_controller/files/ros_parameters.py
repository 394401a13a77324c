"""ROS parameter files, read by ROS's rules: letter case counts, and of two equal keys the last one holds."""

from __future__ import annotations

import re
from collections.abc import Iterator

from lsb_cbf_controller.files.fields import Field, printable
from lsb_cbf_controller.files.tree import MAX_DEPTH, Node

_MARK = "ros__parameters"
_WILDCARDS = {"*": "/[^/]+", "**": "(/[^/]+)*"}
_NAV2_NODES = {"controller_server", "local_costmap", "global_costmap", "velocity_smoother"}

Parameters = dict[str, Field]
"""By their names, with a dot for each level."""


class ParameterFile:
    """The sections of a document. One that is no parameter file has none."""

    def __init__(self, document: Field) -> None:
        self.document = document
        self.sections = list(_sections(document, document.node, ()))
        """Each is a node's name, split at the slashes, and its parameters."""

    @property
    def is_for_nav2(self) -> bool:
        return any(name[-1] in _NAV2_NODES for name, _ in self.sections)

    def of_node(self, node: str) -> Parameters:
        """What a node of this name is given, in whichever one namespace the file puts it."""
        own = [(name, given) for name, given in self.sections if name[-1] in (node, *_WILDCARDS)]
        names = sorted({"/".join(name) for name, _ in own if name[-1] == node and _WILDCARDS.keys().isdisjoint(name)})
        if len(names) > 1:
            raise self.document.error(
                f"it describes several robots, with {printable(names[0])} and {printable(names[1])}; "
                "give a copy that has only one"
            )
        return {key: field for _, given in own for key, field in given.items()}

    def reaches(self, node: str, namespace: str | None) -> bool:
        """Whether any parameter is for this node. A namespace of None may be any."""
        if namespace is None:
            return any(given and name[-1] in (node, *_WILDCARDS) for name, given in self.sections)
        return bool(self.given_to(node, namespace))

    def given_to(self, node: str, namespace: str) -> Parameters:
        """What ROS gives a node in this very namespace. A later section wins."""
        full_name = "".join(f"/{part}" for part in (*namespace.split("/"), node) if part)
        own = (given for name, given in self.sections if re.fullmatch(_pattern(name), full_name))
        return {key: field for given in own for key, field in given.items()}


def _pattern(name: tuple[str, ...]) -> str:
    return "".join(_WILDCARDS.get(part) or f"/{re.escape(part)}" for part in name)


def _sections(document: Field, node: Node, name: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Parameters]]:
    for key, value in _pairs(node):
        if key == _MARK and name:
            if isinstance(value.content, list) and not value.is_mapping:
                raise Field(document.file, _MARK, value).error("expected names and values; remove the list")
            yield name, dict(_parameters(document, value, name[-1], ""))
        elif len(name) < MAX_DEPTH and (parts := tuple(filter(None, key.split("/")))):
            yield from _sections(document, value, name + parts)


def _parameters(document: Field, node: Node, owner: str, prefix: str) -> Iterator[tuple[str, Field]]:
    for key, value in _pairs(node):
        if not value.is_mapping:
            yield prefix + key, Field(document.file, printable(f"{owner}.{prefix}{key}"), value)
        elif prefix.count(".") < MAX_DEPTH:
            yield from _parameters(document, value, owner, f"{prefix}{key}.")


def _pairs(node: Node, merges: int = 0) -> Iterator[tuple[str, Node]]:
    """A mapping's keys and values, after those that `<<` merges in. Nav2's launch files expand that."""
    if isinstance(node.content, str) or not node.is_mapping or merges > MAX_DEPTH:
        return
    pairs = list(zip(node.content[::2], node.content[1::2], strict=True))
    for key, value in pairs:
        if key.content == "<<" and isinstance(value.content, list):
            for base in [value] if value.is_mapping else reversed(value.content):
                yield from _pairs(base, merges + 1)
    for key, value in pairs:
        if isinstance(key.content, str) and key.content != "<<":
            yield key.content, value._replace(line=key.line)
