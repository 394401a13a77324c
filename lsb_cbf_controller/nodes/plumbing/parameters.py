"""Node parameters: declared with a description and a range, and checked whenever they are set."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, ParameterDescriptor, SetParametersResult
from rclpy.exceptions import InvalidParameterValueException
from rclpy.node import Node

from lsb_cbf_controller.errors import InputError

_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


@dataclass(frozen=True)
class Parameter:
    """One parameter. Its type is that of its default."""

    name: str
    default: bool | int | float | str
    description: str
    low: float | None = None
    high: float = math.inf
    live: bool = False
    """Whether it may change while the node runs."""
    if_unset: str = ""
    """What to tell a user who leaves it empty. Without this, that is allowed."""
    takes_list: bool = False
    """Whether a list of texts will do, which then reads as one text with commas."""

    def checked(self, value: Any) -> Any:
        """`value` in this parameter's type. A whole number will do for a float."""
        kind = type(self.default)
        if kind is float and type(value) is int:
            value = float(value)
        if self.takes_list and isinstance(value, list) and all(isinstance(item, str) for item in value):
            value = ",".join(value)
        if type(value) is not kind or not (self.low is None or self.low <= float(value) <= self.high):
            raise InputError(f"parameter {self.name}: {value!r} cannot be used; give {self.expected}")
        if self.if_unset and not value:
            raise InputError(f"parameter {self.name}: it is not set; {self.if_unset}")
        return value

    @property
    def expected(self) -> str:
        return _KINDS[type(self.default)] + ("" if self.low is None else f" from {self.low:g} to {self.high:g}")

    def descriptor(self) -> ParameterDescriptor:
        # Dynamic typing lets `1` through to `checked`, where rclpy would refuse it for a float.
        descriptor = ParameterDescriptor(
            description=self.description,
            additional_constraints=self.expected,
            read_only=not self.live,
            dynamic_typing=True,
        )
        if self.low is not None:
            descriptor.floating_point_range = [
                FloatingPointRange(from_value=float(self.low), to_value=float(self.high))
            ]
        return descriptor


ROBOT = Parameter(
    "robot", "", "The robot file, or a shipped robot's name. Required.", if_unset="give your robot's file"
)


def declare(node: Node, parameters: Sequence[Parameter]) -> dict[str, Any]:
    """Declare the parameters and return their values by name. Live ones stay up to date in that dictionary."""
    table = {parameter.name: parameter for parameter in parameters}
    values = {name: _declared(node, parameter) for name, parameter in table.items()}

    def on_set(changes: list[Any]) -> SetParametersResult:
        try:
            values.update({new.name: table[new.name].checked(new.value) for new in changes if new.name in table})
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    node.add_on_set_parameters_callback(on_set)
    return values


def pose_numbers(name: str, text: str) -> list[float]:
    """The x, y and perhaps yaw that a parameter gives as text."""
    try:
        numbers = [float(part) for part in text.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) not in (2, 3) or not math.isfinite(sum(numbers)):
        raise InputError(f"parameter {name}: {text!r} is not a pose; give x,y or x,y,yaw")
    return numbers


def _declared(node: Node, parameter: Parameter) -> Any:
    try:
        declared = node.declare_parameter(parameter.name, parameter.default, parameter.descriptor())
    except InvalidParameterValueException:
        raise InputError(f"parameter {parameter.name}: it is out of range; give {parameter.expected}") from None
    return parameter.checked(declared.value)
