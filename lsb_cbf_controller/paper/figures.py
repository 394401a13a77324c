"""The paper's three kinds of figure, with one panel for each robot."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from lsb_cbf_controller.files.atomic import replacing
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Array, Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.view.drawing import draw_world, spaced_rows
from lsb_cbf_controller.view.model_errors import draw_error_map
from lsb_cbf_controller.view.palette import COLOURS

_PLACES = 7
"""As many as the paper shows."""
_SHOWN_CLEARANCE = (0.06, 0.25)
"""Metres: circles that are large enough to see, and small enough to tell apart."""
_FOOTPRINTS = 45


@dataclass(frozen=True)
class Panel:
    """One robot's results."""

    title: str
    footprint: Footprint
    poses: Array
    """Test poses (n, 3)."""
    clearances: Array
    errors: Array
    """Predicted minus true (n,)."""
    paper_path: Array
    """The poses (m, 3) that the paper's controller drove through."""
    default_path: Array


Drawing = Callable[[Axes, World, Panel], None]


def plot_panels(path: str | os.PathLike[str], world: World, panels: Sequence[Panel], draw: Drawing) -> None:
    """One figure, drawn by one of the functions below."""
    figure = Figure((4.9 * len(panels), 4.9), layout="constrained")
    for axes, panel in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
        draw(axes, world, panel)
        axes.set_title(panel.title, parse_math=False)
    if legend := figure.axes[0].get_legend_handles_labels()[0]:
        figure.legend(handles=legend, loc="outside lower center", ncols=len(legend), frameon=False)
    with replacing(path) as temporary:
        figure.savefig(temporary, dpi=90)


def circles(axes: Axes, world: World, panel: Panel) -> None:
    """Circles round the body's corners, whose radii are the true and the predicted clearance."""
    draw_world(axes, world)
    angles = np.linspace(0, 2 * np.pi, 64)
    rim = np.column_stack([np.cos(angles), np.sin(angles)])
    styles = {"true": (COLOURS["alarm"], "-"), "predicted": (COLOURS["robot"], "--")}
    for row in _far_apart(panel):
        outline, true = Pose(*panel.poses[row]).transform(panel.footprint.outline), panel.clearances[row]
        axes.fill(*outline.T, color=COLOURS["unknown"], zorder=3)
        corners = shapely.get_coordinates(shapely.Polygon(outline).convex_hull)[:-1]
        for radius, (colour, dashes) in zip((true, true + panel.errors[row]), styles.values(), strict=True):
            rings = list(corners[:, None] + max(radius, 0) * rim)
            axes.add_collection(PolyCollection(rings, facecolors="none", edgecolors=colour, ls=dashes, lw=0.7))
    for name, (colour, dashes) in styles.items():
        axes.plot([], [], dashes, color=colour, label=f"{name} clearance")


def errors(axes: Axes, world: World, panel: Panel) -> None:
    """The error over the map."""
    draw_error_map(axes, world, panel.poses, panel.errors)


def trajectories(axes: Axes, world: World, panel: Panel) -> None:
    """The paper's controller as footprints, and ours as a line."""
    draw_world(axes, world)
    poses = panel.paper_path[spaced_rows(panel.footprint, panel.paper_path, _FOOTPRINTS)]
    outlines = [Pose(*pose).transform(panel.footprint.outline) for pose in poses]
    axes.add_collection(
        PolyCollection(outlines, facecolors=(COLOURS["robot"], 0.15), edgecolors=COLOURS["robot"], lw=0.7)
    )
    axes.plot(*panel.paper_path[:, :2].T, color=COLOURS["robot"], linewidth=1.2, label="the paper's controller")
    axes.plot(*panel.default_path[:, :2].T, color=COLOURS["horizon"], linewidth=1.2, label="the default controller")


def _far_apart(panel: Panel) -> list[int]:
    """Rows spread over the map, chosen without regard to their errors."""
    rows = np.flatnonzero((panel.clearances > _SHOWN_CLEARANCE[0]) & (panel.clearances < _SHOWN_CLEARANCE[1]))[:200]
    places, chosen = panel.poses[rows, :2], [0]
    while len(chosen) < _PLACES:
        chosen.append(int(np.linalg.norm(places[:, None] - places[chosen], axis=2).min(axis=1).argmax()))
    return list(rows[chosen])
