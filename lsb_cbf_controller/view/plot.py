"""A run as a picture: footprints along the way, and clearance and speed over time."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files.atomic import replacing, require_writable
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import TICK, Array, Goal, Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.sim.record import Traffic
from lsb_cbf_controller.view.animation import save_animation
from lsb_cbf_controller.view.drawing import (
    draw_goals,
    draw_world,
    draw_zones,
    legend_above,
    look_at,
    spaced_rows,
    trip_window,
)
from lsb_cbf_controller.view.knowledge import Knowledge, draw_knowledge
from lsb_cbf_controller.view.palette import COLOURS
from lsb_cbf_controller.view.traffic import TrafficDrawing, draw_ways, legend_entries

__all__ = ["draw_world", "plot_run", "require_plottable"]

SUFFIXES = (".png", ".svg", ".pdf", ".gif")

_CHARTS = ["clearance", "speed", "turn"]
_MAX_FOOTPRINTS = 80
_WIDE = 1.7
"""A view wider than this many heights goes above the charts, not beside them."""
_TIME_COLOURS = ListedColormap(colormaps["viridis"](np.linspace(0.1, 0.85, 256)))


def require_plottable(path: str | os.PathLike[str]) -> None:
    """Raise `InputError` if `plot_run` could not write this file."""
    if Path(path).suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: this is no plot format; end the name in one of {', '.join(SUFFIXES)}")
    require_writable(path)


def plot_run(
    path: str | os.PathLike[str],
    world: World,
    footprint: Footprint,
    trace: Array,
    clearances: Array,
    goals: Sequence[Goal],
    title: str,
    traffic: Traffic | None = None,
    known: Knowledge | None = None,
) -> None:
    """Draw a trace and its clearances (n,) in the format that the suffix names. A `.gif` is animated."""
    require_plottable(path)
    suffix = Path(path).suffix.lower()
    with replacing(path) as temporary:
        if suffix == ".gif":
            save_animation(temporary, world, footprint, trace, clearances, goals, title, traffic)
        else:
            figure = run_figure(world, footprint, trace, clearances, goals, title, traffic, known)
            figure.savefig(temporary, format=suffix[1:], dpi=120, bbox_inches="tight")


def run_figure(
    world: World,
    footprint: Footprint,
    trace: Array,
    clearances: Array,
    goals: Sequence[Goal],
    title: str,
    traffic: Traffic | None = None,
    known: Knowledge | None = None,
) -> Figure:
    """The still picture of a run."""
    window = trip_window(world, footprint, trace[:, 1:4], goals)
    figure, axes = _layout(*np.ptp(window, axis=0))
    figure.suptitle(textwrap.fill(title, 110), parse_math=False)
    times = Normalize(trace[0, 0], max(trace[-1, 0], trace[0, 0] + TICK))
    draw_world(axes["scene"], world)
    draw_zones(axes["scene"], world.zones, window)
    _draw_motion(axes["scene"], footprint, trace, times)
    draw_goals(axes["scene"], footprint, goals)
    look_at(axes["scene"], window)
    axes["scene"].set(xlabel="x (m)", ylabel="y (m)")
    for name in _CHARTS:
        axes[name].set(xlim=(times.vmin, times.vmax))
        axes[name].spines[["top", "right"]].set_visible(False)
        axes[name].grid(alpha=0.25)
    _draw_clearance(axes["clearance"], trace[:, 0], clearances)
    if traffic is not None and traffic.movers:
        _draw_traffic(axes, footprint, trace, traffic)
    if known is not None:
        draw_knowledge(axes["scene"], known)
    for name, column, label in (("speed", 4, "speed (m/s)"), ("turn", 5, "turn rate (rad/s)")):
        axes[name].axhline(0, color=COLOURS["route"], linewidth=0.6)
        axes[name].plot(trace[:, 0], trace[:, column], color=COLOURS["robot"], linewidth=1.3)
        axes[name].set_ylabel(label)
    for sideways in trace[:, 6:].T:
        axes["speed"].plot(trace[:, 0], sideways, color=COLOURS["horizon"], linewidth=1.3, label="to the left")
        _legend(axes["speed"])
    return figure


def _layout(width: float, height: float) -> tuple[Figure, dict[str, Axes]]:
    if width > _WIDE * height:
        scene = max(10 * height / width, 1.5)
        figure = Figure((11, scene + 3.3), layout="constrained")
        axes = figure.subplot_mosaic([["scene"] * 3, [*_CHARTS]], height_ratios=[scene, 1.8])
        timed = _CHARTS
    else:
        scene = max(5.2 * width / height, 2.5)
        figure = Figure((scene + 6.2, 6), layout="constrained")
        axes = figure.subplot_mosaic([["scene", chart] for chart in _CHARTS], width_ratios=[scene, 4])
        timed = _CHARTS[-1:]
    for name in timed:
        axes[name].set_xlabel("time (s)")
    return figure, axes


def _draw_motion(axes: Axes, footprint: Footprint, trace: Array, times: Normalize) -> None:
    rows = trace[spaced_rows(footprint, trace[:, 1:4], _MAX_FOOTPRINTS)]
    outlines = [Pose(*row[1:4]).transform(footprint.outline) for row in rows]
    colours = _TIME_COLOURS(times(rows[:, 0]))
    faces = colours * (1, 1, 1, 0.2)
    faces[[0, -1], 3] = 0.6
    axes.add_collection(PolyCollection(outlines, facecolors=faces, edgecolors=colours, linewidths=0.9, zorder=3))
    axes.plot(trace[:, 1], trace[:, 2], color=COLOURS["wall"], linewidth=0.7, zorder=4)
    scale = PolyCollection([], cmap=_TIME_COLOURS, norm=times)
    axes.figure.colorbar(scale, cax=axes.inset_axes((1.01, 0.015, 0.025, 0.97)), label="time (s)")


def _draw_traffic(axes: dict[str, Axes], footprint: Footprint, trace: Array, traffic: Traffic) -> None:
    """The movers' ways, and the moment at which one was nearest."""
    row, scene = int(traffic.clearances.argmin()), axes["scene"]
    draw_ways(scene, traffic, trace[:, 0])
    TrafficDrawing(scene).show(traffic.tracks[row], traffic.movers, trace[row, 0])
    when = f"at {trace[row, 0]:.1f} s"
    outline = Pose(*trace[row, 1:4]).transform(footprint.outline)
    body = scene.fill(*outline.T, color=COLOURS["robot"], linewidth=0, zorder=4, label=f"robot {when}")
    legend_above(scene, [*body, *legend_entries(f"movers {when}")])
    chart, label = axes["clearance"], f"from movers: {traffic.clearances[row] * 1000:.0f} mm"
    chart.plot(trace[:, 0], traffic.clearances, color=COLOURS["track"], linewidth=1.3, label=label)
    _legend(chart)


def _legend(axes: Axes) -> None:
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.97), frameon=False, handletextpad=0.3, borderaxespad=0)


def _draw_clearance(axes: Axes, times: Array, clearances: Array) -> None:
    known = np.where(np.isfinite(clearances), clearances, np.nan)
    axes.plot(times, known, color=COLOURS["robot"], linewidth=1.3)
    axes.axhline(0, color=COLOURS["alarm"], linewidth=0.8)
    axes.set_ylabel("clearance (m)")
    if not np.isnan(known).all():
        least = np.nanargmin(known)
        label = f"least: {known[least] * 1000:.0f} mm"
        axes.plot(times[least], known[least], "o", color=COLOURS["horizon"], markersize=5, label=label, clip_on=False)
        _legend(axes)
