"""Launch arguments, and the checks of what a user gives for them."""

from __future__ import annotations

import difflib
import math
import os
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files import shipped

_ROS_NAME = re.compile(r"/?([A-Za-z_]\w*(/[A-Za-z_]\w*)*)?", re.ASCII)
_WHOLE_NUMBER = re.compile(r"\d{1,18}")

Value = bool | int | float | str
Given = Mapping[str, str]


class Argument(NamedTuple):
    name: str
    default: str
    description: str
    choices: tuple[str, ...] = ()


def completed(arguments: Sequence[Argument], given: Given) -> Given:
    """A value for every argument. An unknown name or choice is refused."""
    values = {argument.name: argument.default for argument in arguments}
    for name in given.keys() - values.keys():
        close = difflib.get_close_matches(name, values, 1)
        fix = f"did you mean {close[0]}?" if close else f"the arguments are {', '.join(values)}"
        raise InputError(f"{name!r} is not a launch argument; {fix}")
    values.update(given)
    for name, default, _, choices in arguments:
        if choices and values[name] != default:
            if values[name].lower() not in choices:
                raise InputError(f"{name}:={values[name]} cannot be used; give {' or '.join(choices)}")
            values[name] = values[name].lower()
    return values


def switches(given: Given, *names: str) -> dict[str, Value]:
    """Those that were given. The others are left to the parameter file, or to the node."""
    return {name: given[name] == "true" for name in names if given[name]}


def whole_number(given: Given, name: str, kind: str) -> int:
    """One that a ROS parameter can hold. The node checks its range."""
    if not _WHOLE_NUMBER.fullmatch(given[name]):
        raise InputError(f"{name}:={given[name]} cannot be used; give {kind}")
    return int(given[name])


def numbers(given: Given, *names: str) -> dict[str, Value]:
    """Those that were given. The node checks their range."""
    return {name: _number(name, given[name]) for name in names if given[name]}


def _number(name: str, text: str) -> float:
    try:
        if math.isfinite(number := float(text)):
            return number
    except ValueError:
        pass
    raise InputError(f"{name}:={text} cannot be used; give a number such as 0.5")


def robot_path(given: Given) -> str:
    return file_path({"robot": str(shipped.robot_file(given["robot"]))}, "robot")


def file_path(given: Given, name: str) -> str:
    if given[name].lower() in ("", "none"):
        return ""
    path = os.path.abspath(os.path.expanduser(given[name]))
    if not os.path.isfile(path):
        raise InputError(f"{name}: there is no file {path}; check the path")
    return path


def new_file_path(given: Given, name: str) -> str:
    """Where a node is to write, if anywhere. A parent launch file may have a switch of the same name."""
    if given[name].lower() in ("", "none", "false"):
        return ""
    if given[name].lower() == "true":
        raise InputError(f"{name}:={given[name]} cannot be used; give the file to write")
    path = os.path.abspath(os.path.expanduser(given[name]))
    if os.path.isdir(path) or not os.path.isdir(os.path.dirname(path)):
        raise InputError(f"{name}: {path} cannot be written; give a file in a folder that exists")
    return path


def ros_name(argument: str, name: str) -> str:
    """`name`, if it can be a topic or a namespace."""
    if not _ROS_NAME.fullmatch(name):
        raise InputError(f"{argument}: {name!r} is not a ROS name; use letters, digits, _ and /, with no digit first")
    return name
