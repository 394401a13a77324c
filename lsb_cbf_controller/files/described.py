"""A robot as its file describes it, and the words for what was taken from a Nav2 parameter file."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from pathlib import Path

from lsb_cbf_controller.files.fields import FORMAT_VERSION, Field, printable
from lsb_cbf_controller.files.masks import STOCK_SPEED_SCALE, MaskScale
from lsb_cbf_controller.geometry.pose import Tolerance
from lsb_cbf_controller.robot.facts import Robot

TOLERANCE_RANGES = {"xy_goal_tolerance": (0.001, 10.0), "yaw_goal_tolerance": (0.001, 7.0)}

_HARD_BRAKING = 4.0
"""m/s². Nav2's files often give more than this, to mean no limit."""
_WORTH_STATING = (
    *("max_speed", "max_reverse_speed", "max_turn_rate", "max_accel", "max_turn_accel", "margin", "latency"),
    *TOLERANCE_RANGES,
)


@dataclass(frozen=True)
class RobotFile:
    path: Path
    robot: Robot
    tolerance: Tolerance
    speed_scale: MaskScale = STOCK_SPEED_SCALE
    """What the greys of this robot's speed mask mean."""
    taken: dict[str, Field] = field(default_factory=dict)
    """Where a Nav2 parameter file had each of our keys. Empty for a file of our own."""

    @property
    def account(self) -> str:
        """What was taken, and from where. Empty for a file of our own."""
        if not self.taken:
            return ""
        lines = [f"  {key:<19}{self._value(key):<6} from {self._origin(key)}" for key in self.taken]
        lines += [f"  {key:<19}{self._value(key):<6} by default" for key in self._defaults]
        if (decel := self.robot.limits.decel) > _HARD_BRAKING:
            fix = "import the file, and give max_decel as you measure it"
            lines += [f"Few bases brake at {decel:g} m/s², and the safety check counts on it; {fix}."]
        return "\n".join([f"{printable(str(self.path))} is a Nav2 parameter file, and gives this robot:", *lines])

    @property
    def as_robot_file(self) -> str:
        lines = [f"# Imported from {printable(self.path.name)}.", f"version: {FORMAT_VERSION}"]
        lines += [f"{f'{key}: {self._value(key)}':<26}  # {self._origin(key)}" for key in self.taken]
        lines += ["", "# These are the defaults. To change one, remove its #."]
        lines += [f"# {key}: {self._value(key)}" for key in self._defaults]
        if self.speed_scale != STOCK_SPEED_SCALE:
            lines += ["", "# Add these to the YAML of your speed mask, without the #."]
            lines += [f"# {key}: {value}" for key, value in self.speed_scale._asdict().items()]
        return "\n".join([*lines, ""])

    @property
    def _defaults(self) -> list[str]:
        its_own = [key for key, default in self.robot.kind.facts.items() if default]
        return [key for key in (*_WORTH_STATING, *its_own) if key not in self.taken]

    def _origin(self, key: str) -> str:
        return f"{self.taken[key].name}, line {self.taken[key].node.line}"

    def _value(self, key: str) -> str:
        footprint = self.robot.footprint
        values = {"footprint": footprint.vertices.tolist(), "robot_radius": footprint.radius}
        values |= dict(zip(TOLERANCE_RANGES, self.tolerance, strict=True))
        return json.dumps(values[key] if key in values else getattr(self.robot, key)).strip('"')
