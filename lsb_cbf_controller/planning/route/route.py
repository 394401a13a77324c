"""What a plan comes to."""

from __future__ import annotations

from dataclasses import dataclass

from lsb_cbf_controller.geometry.pose import Array


@dataclass(frozen=True)
class Route:
    """A certified path of at least two knots, and how fast it may be driven."""

    knots: Array
    schedule: Array
    alarms: Array
    """For each arc, the clearance below which what is now known no longer is what it was planned for."""
    lead_in: int
    """How many arcs come from the request's lead-in."""
    stations: Array | None = None
    """Along a course: how many metres of it are behind each knot."""
