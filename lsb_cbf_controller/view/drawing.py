"""Draws worlds, zones, goals and footprints on Matplotlib axes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.patches import Circle, PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.grid import Grid
from lsb_cbf_controller.geometry.pose import Array, Goal, Pose
from lsb_cbf_controller.geometry.rings import MAX_COORDINATE
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.geometry.zones import Zone
from lsb_cbf_controller.view.map_picture import map_picture
from lsb_cbf_controller.view.palette import COLOURS
from lsb_cbf_controller.view.zones import KINDS, kind_of, labels, rings

_BORDER = 0.015
"""Of the view's longer side, left round the world so that its edge shows."""
_LEAST_FOOTPRINTS, _SPACING = 6, 2.6
"""The spacing is in reaches: enough for each outline to be seen whole."""
_ZOOM_FROM = 2.0
"""A world this many times the size of the trip is shown only near the trip."""


def draw_world(axes: Axes, world: World) -> None:
    """Draw the obstacles and the edge, at equal scale, with the whole world in view."""
    if world.grid is not None:
        _draw_grid(axes, world.grid)
    else:
        wall = COLOURS["wall"]
        axes.add_collection(PolyCollection(world.polygons, facecolors=wall, linewidths=0))
        axes.add_collection(PatchCollection([Circle((x, y), r) for x, y, r in world.circles], color=wall, lw=0.5))
        axes.add_collection(LineCollection(list(world.edges.reshape(-1, 2, 2)), colors=wall, linewidths=0.8))
    axes.set_aspect("equal")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.spines[:].set_visible(False)
    if world.extent is not None:
        look_at(axes, np.reshape(world.extent, (2, 2)))


def _draw_grid(axes: Axes, grid: Grid) -> None:
    picture, pixel = map_picture(grid)
    placed = Affine2D().rotate(grid.origin.yaw).translate(grid.origin.x, grid.origin.y)
    extent = (0, picture.width * pixel, 0, picture.height * pixel)
    axes.set_facecolor(COLOURS["unknown"])
    axes.imshow(np.asarray(picture.convert("RGB")), origin="lower", extent=extent, transform=placed + axes.transData)


def draw_zones(axes: Axes, zones: Sequence[Zone], window: Array) -> None:
    """Tinted, and hatched where the robot has to keep out. The labels lie between the corners `window` (2, 2)."""
    for kind, hatch in zip(KINDS, (None, "///"), strict=True):
        if paths := [Path(ring, closed=True) for zone in zones if kind_of(zone) == kind for ring in rings(zone.area)]:
            look: dict[str, Any] = {"fc": to_rgba(COLOURS[kind], 0.18), "ec": to_rgba(COLOURS[kind], 0.6), "lw": 0.7}
            axes.add_artist(PathPatch(Path.make_compound_path(*paths), hatch=hatch, zorder=0.5, **look))
    plate = {"facecolor": COLOURS["floor"], "alpha": 0.85, "linewidth": 0, "pad": 1.5}
    for x, y, text, kind in labels(zones, window):
        axes.text(x, y, text, color=COLOURS[kind], size=8, ha="center", va="center", bbox=plate, zorder=6, clip_on=True)


def look_at(axes: Axes, window: Array) -> None:
    """Show the box between the corners `window` (2, 2)."""
    border = _BORDER * np.ptp(window, axis=0).max()
    (xmin, ymin), (xmax, ymax) = window[0] - border, window[1] + border
    axes.set(xlim=(xmin, xmax), ylim=(ymin, ymax))


def trip_window(world: World, footprint: Footprint, poses: Array, goals: Sequence[Goal]) -> Array:
    """Corners (2, 2) of a view that holds the trip, and all of the world unless that would dwarf the trip."""
    places = np.vstack([poses[:, :2], *(goal[:2] for goal in _drawable(goals))])
    trip = np.array([places.min(axis=0) - footprint.reach, places.max(axis=0) + footprint.reach])
    room = max(4 * footprint.reach, 0.2 * np.ptp(trip, axis=0).max())
    window = trip + np.array([[-room], [room]])
    if world.extent is None:
        return window
    whole = np.reshape(world.extent, (2, 2))
    whole = np.array([np.minimum(whole[0], places.min(axis=0)), np.maximum(whole[1], places.max(axis=0))])
    if np.ptp(whole, axis=0).max() < _ZOOM_FROM * np.ptp(window, axis=0).max():
        return whole
    return np.asarray(np.clip(window, whole[0], whole[1]))


def draw_goals(axes: Axes, footprint: Footprint, goals: Sequence[Goal]) -> None:
    """Dots for waypoints and a star for the last goal, inside the outline that its heading asks for."""
    mark = partial(axes.plot, color=COLOURS["goal"], markeredgecolor=COLOURS["floor"], markeredgewidth=0.6, zorder=5)
    for waypoint in _drawable(goals[:-1]):
        mark(waypoint.x, waypoint.y, "o", markersize=7)
    for x, y, yaw in _drawable(goals[-1:]):
        mark(x, y, "*", markersize=14)
        if yaw is not None and math.isfinite(yaw):
            outline = Pose(x, y, yaw).transform(footprint.outline)
            axes.fill(*outline.T, fill=False, color=COLOURS["goal"], linestyle="--", linewidth=1, zorder=5)


def legend_above(axes: Axes, handles: Sequence[Artist]) -> None:
    """In one row, where it hides nothing."""
    look: dict[str, Any] = {"ncols": len(handles), "frameon": False, "fontsize": 9, "borderaxespad": 0}
    axes.legend(handles=handles, loc="lower center", bbox_to_anchor=(0.5, 1), **look)


def _drawable(goals: Sequence[Goal]) -> list[Goal]:
    """A refused run is drawn too, and its goal may be no place at all."""
    return [goal for goal in goals if abs(goal.x) <= MAX_COORDINATE and abs(goal.y) <= MAX_COORDINATE]


def spaced_rows(footprint: Footprint, poses: Array, most: int) -> list[int]:
    """At most `most` rows of poses (n, 3), evenly spread by how far the body moved, with the first and the last."""
    shifts = np.hypot(*np.diff(poses[:, :2], axis=0).T) + footprint.lever * np.abs(np.diff(np.unwrap(poses[:, 2])))
    travelled = np.concatenate([[0], np.cumsum(shifts)])
    count = min(most - 1, max(_LEAST_FOOTPRINTS, int(travelled[-1] / (_SPACING * footprint.reach))))
    rows = np.searchsorted(travelled, np.linspace(0, travelled[-1], count, endpoint=False))
    return sorted({0, *rows.tolist(), len(poses) - 1})
