"""Each way in which our run of the paper's controller differs from the printed one. docs/paper.md has the evidence."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace

from lsb_cbf_controller.errors import InputError

_SWITCH = {"true": True, "false": False}


@dataclass(frozen=True)
class PaperSettings:
    """The defaults get all three robots through the maze."""

    target_speed: float = 0.3
    """m/s."""
    clearance_weight: float = 100.0
    """λ."""
    park: bool = True
    """Slow down for the last goal, and turn to its heading."""
    turn_first: bool = False
    """Lower the target speed to 0 while the heading is off. The maze does not need it; tighter places do."""
    position_bound: float = math.inf
    """Metres that |x| and |y| may reach."""
    route_tolerance: float = 0.02
    """Metres by which the lines between waypoints may leave the planner's route."""


PRINTED = PaperSettings(target_speed=0.1, clearance_weight=1000.0, park=False, position_bound=5.0)
"""The paper's values. For the rectangle alone it prints a target speed of 0."""


def parse_settings(changes: Iterable[str]) -> PaperSettings:
    """The defaults, changed in order by each `NAME=VALUE`, or by the word `printed`."""
    settings, names = PaperSettings(), [field.name for field in fields(PaperSettings)]
    for change in changes:
        name, _, text = change.partition("=")
        if change == "printed":
            settings = PRINTED
        elif name not in names:
            raise InputError(f"{change!r} is no setting; give printed, or NAME=VALUE for one of {', '.join(names)}")
        else:
            settings = replace(settings, **{name: _value(name, text)})  # type: ignore[arg-type]
    return settings


def _value(name: str, text: str) -> bool | float:
    if isinstance(getattr(PRINTED, name), bool):
        if text.lower() not in _SWITCH:
            raise InputError(f"{name}={text} cannot be used; give true or false")
        return _SWITCH[text.lower()]
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not (number >= 0 and (math.isfinite(number) or name == "position_bound")):
        raise InputError(f"{name}={text} cannot be used; give a number of 0 or more")
    return number
