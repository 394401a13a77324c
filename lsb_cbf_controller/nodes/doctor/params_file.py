"""What a ROS parameter file sets for one node. rcl tells that only to a node of that name, which may be running."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

from lsb_cbf_controller.files.fields import Field, read_document
from lsb_cbf_controller.nodes.plumbing.parameters import Parameter

_WILDCARDS = {"*": r"/\w+", "**": r"(/\w+)*"}


def read_parameters(path: str, node: str, parameters: Sequence[Parameter]) -> dict[str, Any]:
    """The values of those `parameters` that the file gives the node of this full name. A later section wins."""
    table = {parameter.name: parameter for parameter in parameters}
    return {
        field.name: _value(field, table[field.name])
        for pattern, section in _sections(read_document(path), "")
        if re.fullmatch(pattern, node)
        for field in _children(section)
        if field.name in table
    }


def _sections(field: Field, pattern: str) -> Iterator[tuple[str, Field]]:
    for child in _children(field):
        if child.name == "ros__parameters":
            yield pattern, child
        else:
            words = filter(None, child.name.split("/"))
            yield from _sections(
                child, pattern + "".join(_WILDCARDS.get(word, f"/{re.escape(word)}") for word in words)
            )


def _children(field: Field) -> list[Field]:
    _, content, is_mapping = field.node
    if isinstance(content, str) or not is_mapping:
        raise field.error("expected a node's name, `ros__parameters:` under it, and then the parameters")
    return [Field(field.file, str(key.content), value) for key, value in zip(content[::2], content[1::2], strict=True)]


def _value(field: Field, parameter: Parameter) -> Any:
    value: Any
    if isinstance(parameter.default, bool):
        value = field.flag()
    elif not isinstance(parameter.default, str):
        value = int(number) if (number := field.number()).is_integer() else number
    elif isinstance(field.node.content, str):
        value = field.node.content
    else:
        value = [item.text() for item in field.items("[first, second]")]
    with field.blamed():
        return parameter.checked(value)
