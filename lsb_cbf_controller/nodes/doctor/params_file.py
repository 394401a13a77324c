"""What a ROS parameter file gives the controller. rcl tells that only to a node of that name, which may run."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lsb_cbf_controller.files.fields import Field, read_document
from lsb_cbf_controller.files.ros_parameters import ParameterFile
from lsb_cbf_controller.nodes.plumbing.parameters import Parameter


def read_parameters(path: str, namespace: str, parameters: Sequence[Parameter]) -> dict[str, Any]:
    """The values of those `parameters` that the file gives the controller in this namespace."""
    given = ParameterFile(read_document(path)).given_to("controller", namespace)
    return {one.name: _value(given[one.name]._replace(name=one.name), one) for one in parameters if one.name in given}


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
