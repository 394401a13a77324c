"""A run's result, as files and as text."""

from __future__ import annotations

import json
from pathlib import Path

from lsb_cbf_controller.files.trace import write_trace
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.sim.record import Run


def write(result: Run, trace: Path | None, plot: Path | None, world: World, footprint: Footprint) -> None:
    if trace is not None:
        write_trace(trace, result.trace)
    if plot is not None:
        from lsb_cbf_controller.view.plot import plot_run

        title = f"{result.outcome} after {result.trace[-1, 0]:.1f} s{': ' if result.reason else ''}{result.reason}"
        plot_run(plot, world, footprint, result.trace, result.clearances, result.goals, title, result.traffic)


def describe(result: Run, as_json: bool) -> str:
    figures = result.summary()
    if as_json:
        return json.dumps(figures)
    movers = f"  from movers          {result.traffic.min_clearance * 1e3:.1f} mm\n" if result.traffic.movers else ""
    return (
        f"{result.outcome} after {figures['time']:.2f} s{': ' if result.reason else ''}{result.reason}\n"
        f"  least clearance      {result.min_clearance * 1e3:.1f} mm\n"
        f"{movers}"
        f"  first plan           {result.plan_ms:.1f} ms\n"
        f"  control step         {figures['step_ms']['p50']:.2f} ms (p99 {figures['step_ms']['p99']:.2f} ms)\n"
        f"  radii from a model   {result.learned_share:.0%}\n"
        f"  guard interventions  {result.guard_interventions}"
    )
