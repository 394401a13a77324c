"""The kinds of base, as far as they differ by more than their limits."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

from lsb_cbf_controller.geometry.pose import AnyTwist, OmniTwist, Triple, Twist


class Drive(NamedTuple):
    """One kind of base."""

    facts: Mapping[str, float | None]
    """Those that only this kind has, and their defaults."""
    twist: type[Twist] | type[OmniTwist]
    """The form in which its commands are given out."""
    rims: Callable[[float], list[Triple]]
    """For half of a track, how fast each driven wheel goes for a unit of each of the base's controls."""
    required: tuple[str, ...] = ()
    """The facts that have no default."""

    @property
    def parts(self) -> int:
        """How many parts of a twist it can choose."""
        return len(self.twist._fields)

    def command(self, twist: AnyTwist) -> AnyTwist:
        """A twist in this drive's form."""
        return self.twist(*twist[: self.parts])


DIFFERENTIAL, OMNI, CAR = "differential", "omni", "car"
DRIVES = {
    DIFFERENTIAL: Drive({}, Twist, lambda half: [(1, -half, 0), (1, half, 0)]),
    OMNI: Drive(
        {"max_side_speed": 0.1},
        OmniTwist,
        lambda half: [(1, 2 * side * half, side * axle) for side in (-1, 1) for axle in (-1, 1)],
    ),
    CAR: Drive(
        {"min_turning_radius": None, "steering_time": 1.0, "wheelbase": None},
        Twist,
        lambda _half: [(1, 0, 0)],
        required=("min_turning_radius",),
    ),
}
