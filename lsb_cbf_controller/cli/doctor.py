"""`lsb-cbf doctor`: holds the arguments of a launch against a live graph."""

from __future__ import annotations

import shlex
import shutil
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lsb_cbf_controller.cli.numbers import within
from lsb_cbf_controller.cli.progress import progress
from lsb_cbf_controller.errors import InputError

if TYPE_CHECKING:
    from lsb_cbf_controller.nodes.doctor.findings import Finding

_LINE_LENGTH = 600
_NAMES = ("namespace", "odom_topic", "scan_topic", "cmd_vel_topic")


def doctor(
    arguments: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME:=VALUE]...",
            help="Those of `lsb-cbf launch navigation`, such as robot:=FILE map:=FILE. None is required.",
            show_default=False,
        ),
    ] = None,
    seconds: Annotated[float, typer.Option(metavar="S", help="How long to listen: 1 to 60.")] = 3.0,
) -> None:
    """Listen to your robot, say what to change, and print the launch line. It publishes nothing, so nothing moves.

    The exit status is 0 if the arguments will do as they are, else 1.
    """
    from lsb_cbf_controller.nodes.launching.installation import require_ros

    given = dict(map(_named, arguments or []))
    within("--seconds", seconds, 1, 60, "seconds")
    require_ros()
    with progress("Listening"):
        from lsb_cbf_controller.nodes.doctor.examination import examine
        from lsb_cbf_controller.nodes.doctor.launch import Launch

        launch = Launch(given, settings_of)
        findings = examine(launch, seconds)
    for line in report(findings, launch.arguments):
        typer.echo(line)
    raise typer.Exit(int(any(finding.is_mistake for finding in findings)))


def settings_of(given: Mapping[str, str]) -> dict[str, Any]:
    """What the controller would run with: its defaults, under the parameter file, under the arguments."""
    from lsb_cbf_controller.nodes.controller.node import PARAMETERS
    from lsb_cbf_controller.nodes.doctor.params_file import read_parameters
    from lsb_cbf_controller.nodes.launching.graphs import GRAPHS
    from lsb_cbf_controller.nodes.plumbing.parameters import Parameter

    has_robot = _names_a_robot(given)
    nodes = GRAPHS["navigation"].nodes({**given, **({} if has_robot else {"robot": "cross"}), "rviz": "false"})
    controller = next(node for node in nodes if node.executable == "controller")
    parameters = (*PARAMETERS, Parameter("use_sim_time", False, ""))
    names = {name: given.get(name, "") for name in _NAMES}
    settings: dict[str, Any] = {parameter.name: parameter.default for parameter in parameters}
    if controller.params_file:
        settings |= read_parameters(controller.params_file, names["namespace"], parameters)
    settings |= {
        each.name: each.checked(controller.parameters[each.name])
        for each in parameters
        if each.name in controller.parameters
    }
    return settings | names | ({} if has_robot else {"robot": ""})


def report(findings: Sequence[Finding], arguments: Mapping[str, str]) -> list[str]:
    """The last line is for a shell."""
    from lsb_cbf_controller.nodes.doctor.findings import Verdict

    lines = [f"{finding.verdict.value:6}{_printable(finding.text)}" for finding in findings]
    verdicts = [finding.verdict for finding in findings]
    if unmended := verdicts.count(Verdict.FIX):
        summary = f"Mend the {'one' if unmended == 1 else unmended} marked FIX, and run this again. Then launch with:"
    else:
        summary = (
            "Nothing else to change. Launch with:" if Verdict.SET in verdicts else "Nothing to change. Launch with:"
        )
    has_ros2 = shutil.which("ros2") is not None
    command = "ros2 launch lsb_cbf_controller navigation.launch.py" if has_ros2 else "lsb-cbf launch navigation"
    named = {name: value for name, value in arguments.items() if value}
    named = named if _names_a_robot(named) else {"robot": "my_robot.yaml"} | named
    return [*lines, "", summary, f"{command} {shlex.join(f'{name}:={value}' for name, value in named.items())}"]


def _names_a_robot(given: Mapping[str, str]) -> bool:
    from lsb_cbf_controller.nodes.launching.params_file import is_for_nav2

    return bool(given.get("robot")) or is_for_nav2({"params_file": "", **given})


def _named(argument: str) -> tuple[str, str]:
    name, separator, value = argument.partition(":=")
    if not separator:
        raise InputError(f"{argument!r} is not a launch argument; write it as name:=value")
    return name, value


def _printable(line: str) -> str:
    """A frame's name must not steer the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in line[:_LINE_LENGTH])
