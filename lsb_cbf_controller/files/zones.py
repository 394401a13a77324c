"""The `zones` of a world file."""

from __future__ import annotations

from lsb_cbf_controller.files.fields import Field
from lsb_cbf_controller.geometry.zones import Zone, checked_zones

ZONE_KEYS = ("polygon", "max_speed")
MAX_ZONE_SPEED = 50.0


def read_zones(zones: Field | None) -> tuple[Zone, ...]:
    if zones is None or zones.blank:
        return ()
    found = [_zone(item) for item in zones.items("lines of `- {polygon: [[x, y], ...], max_speed: 0.2}`")]
    with zones._replace(name="").blamed():
        return checked_zones(found)


def _zone(zone: Field) -> Zone:
    fields = zone.mapping(ZONE_KEYS, required=["polygon"])
    corners = fields["polygon"].corners()
    max_speed = fields["max_speed"].within(0, MAX_ZONE_SPEED) if "max_speed" in fields else 0.0
    with fields["polygon"].blamed():
        return Zone(corners, max_speed)
