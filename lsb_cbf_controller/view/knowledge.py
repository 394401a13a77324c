"""Draws what a robot knew at one moment, beyond its map."""

from __future__ import annotations

from typing import NamedTuple

from matplotlib.axes import Axes

from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.view.drawing import legend_above
from lsb_cbf_controller.view.palette import COLOURS
from lsb_cbf_controller.view.traffic import TrafficDrawing, legend_entries


class Knowledge(NamedTuple):
    route: Array
    """Poses (n, 3)."""
    scanned: Array
    """Points (n, 2) that scans had confirmed."""
    movers: Array
    """Tracks (n, 5)."""


def draw_knowledge(axes: Axes, known: Knowledge) -> None:
    handles = [
        *axes.plot(*known.route[:, :2].T, color=COLOURS["route"], linestyle="--", linewidth=1.2, label="last route"),
        *axes.plot(*known.scanned.T, ".", color=COLOURS["scan"], markersize=3, zorder=4, label="scanned, at the end"),
    ]
    TrafficDrawing(axes).show(known.movers)
    _, *tracks = legend_entries()
    legend_above(axes, [*handles, *tracks] if len(known.movers) else handles)
