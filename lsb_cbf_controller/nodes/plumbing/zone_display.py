"""The zones in force, for RViz and the live page."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
import shapely
from rclpy.node import Node
from std_msgs.msg import Header
from visualization_msgs.msg import Marker, MarkerArray

from lsb_cbf_controller.geometry.zones import Zone
from lsb_cbf_controller.nodes.plumbing import markers, qos
from lsb_cbf_controller.view.zones import KINDS, kind_of, labels, rings

MAX_DRAWN_CORNERS = 5_000
"""Publishing holds the interpreter, and so the control thread, for a few microseconds a corner."""
_COARSENINGS = (0.0, 0.02, 0.05, 0.1, 0.2)
"""Metres by which an outline may be off."""


class ZoneDisplay:
    def __init__(self, node: Node) -> None:
        self._log = node.get_logger()
        self._publisher = node.create_publisher(MarkerArray, "~/zones", qos.LATCHED)
        self._worker = ThreadPoolExecutor(1, "zones")
        self._shown: tuple[str, tuple[Zone, ...]] | None = None
        self._building: Future[tuple[MarkerArray, int]] | None = None

    def show(self, frame: str, zones: Sequence[Zone]) -> None:
        """Call it again and again. A change is drawn on a worker, and published by a later call."""
        if self._building is not None and self._building.done():
            built, self._building = self._building, None
            message, left_out = built.result()
            self._publisher.publish(message)
            if left_out:
                self._log.warning(f"the {left_out:,} smallest zones hold, but are too many to draw")
        if self._building is None and (wanted := (frame, tuple(zones))) != self._shown:
            self._shown, self._building = wanted, self._worker.submit(zone_markers, *wanted)


def zone_markers(frame: str, zones: Sequence[Zone]) -> tuple[MarkerArray, int]:
    """The outlines and the labels, and how many zones they leave out."""
    header, drawn = Header(frame_id=frame), _within_budget(zones)
    shapes = [markers.clearing(header)]
    for kind in KINDS:
        if closed := [ring for zone, area in drawn if kind_of(zone) == kind for ring in rings(area)]:
            ends = np.vstack([np.repeat(ring, 2, axis=0)[1:-1] for ring in closed])
            shapes.append(markers.line(header, kind, ends.tolist(), Marker.LINE_LIST))
    for index, label in enumerate(labels(zones), 1):
        shapes.append(markers.text(header, label.kind, label.text, (label.x, label.y), index))
    return MarkerArray(markers=shapes), len(zones) - len(drawn)


def _within_budget(zones: Sequence[Zone]) -> list[tuple[Zone, shapely.Polygon]]:
    largest = sorted(zones, key=lambda zone: -zone.area.area)
    for metres in _COARSENINGS:
        areas = shapely.simplify([zone.area for zone in largest], metres)
        fits = np.cumsum(shapely.get_num_coordinates(areas)) <= MAX_DRAWN_CORNERS
        if fits.all():
            break
    return [(zone, area) for zone, area, is_drawn in zip(largest, areas, fits, strict=True) if is_drawn]
