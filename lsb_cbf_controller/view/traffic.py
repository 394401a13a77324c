"""Draws movers where they truly are, with the robot's tracks and forecasts of them."""

from __future__ import annotations

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.mover import GIRTH, VX
from lsb_cbf_controller.geometry.pose import XY, Array
from lsb_cbf_controller.sim.movers import ScriptedMover
from lsb_cbf_controller.sim.record import Traffic
from lsb_cbf_controller.view.palette import COLOURS, FORECAST_SECONDS

_CIRCLE = Footprint.disc(1.0).outline


class TrafficDrawing:
    """The traffic at one moment of a run."""

    def __init__(self, axes: Axes, *, animated: bool = False) -> None:
        track = COLOURS["track"]
        self._bodies = PolyCollection([], facecolors=COLOURS["mover"], linewidths=0)
        self._tracks = PolyCollection([], facecolors="none", edgecolors=track, linewidths=1.2)
        self._forecasts = LineCollection([], colors=track, linewidths=1.2, linestyles=[(0, (2, 1.5))])
        self.artists = (self._bodies, self._tracks, self._forecasts)
        for artist in self.artists:
            artist.set(animated=animated, zorder=2.5)
            axes.add_collection(artist, autolim=False)

    def show(self, tracks: Array, movers: Sequence[ScriptedMover] = (), time: float = 0.0) -> None:
        """Draw these tracks (n, 5), and the movers where they are at this time."""
        self._bodies.set_verts([mover.pose(time).transform(mover.shape.outline) for mover in movers])
        self._tracks.set_verts([track[XY] + track[GIRTH] * _CIRCLE for track in tracks])
        self._forecasts.set_segments([[track[XY], track[XY] + FORECAST_SECONDS * track[VX:GIRTH]] for track in tracks])


def draw_ways(axes: Axes, traffic: Traffic, times: Array) -> None:
    """Where each mover went during these times."""
    ways = [mover.poses(times)[:, XY] for mover in traffic.movers]
    axes.add_collection(LineCollection(ways, colors=to_rgba(COLOURS["mover"], 0.7), linewidths=0.8), autolim=False)


def legend_entries(movers: str = "movers") -> list[Patch | Line2D]:
    track = COLOURS["track"]
    return [
        Patch(color=COLOURS["mover"], label=movers),
        Line2D([], [], color=track, marker="o", fillstyle="none", linestyle="none", label="tracks"),
        Line2D([], [], color=track, linewidth=1.2, dashes=(2, 1.5), label=f"forecasts, {FORECAST_SECONDS:g} s"),
    ]
