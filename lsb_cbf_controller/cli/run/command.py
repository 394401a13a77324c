"""The flags of `lsb-cbf run`. It imports the rest only when it runs, so that `--help` loads no numerical library."""

from __future__ import annotations

from enum import Enum
from pathlib import Path
from typing import Annotated

import typer

from lsb_cbf_controller.cli.evaluate import MAX_SEED, JsonOption, WorldOption
from lsb_cbf_controller.cli.numbers import within
from lsb_cbf_controller.cli.progress import progress
from lsb_cbf_controller.cli.robot_flag import RobotOption, described_robot
from lsb_cbf_controller.sim.hardware import IDEAL, PRESETS, preset

_LONGEST_RUN = 86_400.0


class Clearance(str, Enum):
    """Where the balls' radii come from."""

    AUTO = "auto"
    LEARNED = "learned"
    EXACT = "exact"


class ControllerName(str, Enum):
    """Who proposes the commands."""

    DEFAULT = "default"
    PAPER = "paper"


def run(
    world: WorldOption = None,
    robot: RobotOption = "cross",
    start: Annotated[
        str | None, typer.Option(metavar="X,Y,YAW", help="Metres and radians.", show_default="a shipped world's")
    ] = None,
    goal: Annotated[
        list[str] | None,
        typer.Option(
            metavar="X,Y[,YAW]", help="Repeat it for waypoints; the last is the goal.", show_default="a shipped world's"
        ),
    ] = None,
    told: Annotated[
        str | None,
        typer.Option(
            "--map", metavar="FILE|none", help="What the robot is told of the world. It then has a lidar too."
        ),
    ] = None,
    keepout_mask: Annotated[Path | None, typer.Option(metavar="FILE", help="A Nav2 keep-out mask's YAML.")] = None,
    speed_mask: Annotated[Path | None, typer.Option(metavar="FILE", help="A Nav2 speed mask's YAML.")] = None,
    allow_unknown: Annotated[
        bool, typer.Option("--allow-unknown", help="Drive by lidar through what the map has not seen.")
    ] = False,
    hardware: Annotated[
        str,
        typer.Option(
            metavar="|".join(PRESETS), help="Faults of the wheels, the pose and the lidar. All but ideal have a lidar."
        ),
    ] = "ideal",
    time_limit: Annotated[float, typer.Option(metavar="S", help="Simulated seconds before it gives up.")] = 600.0,
    patience: Annotated[float, typer.Option(metavar="S", help="How long it waits for someone in the only way.")] = 25.0,
    tolerance: Annotated[
        str | None,
        typer.Option(
            metavar="M,RAD", help="How near the goal is near enough.", show_default="the robot file's, or 0.05,0.1"
        ),
    ] = None,
    pose_noise: Annotated[
        float, typer.Option(metavar="M", help="Standard deviation of the position it is told.")
    ] = 0.0,
    seed: Annotated[int, typer.Option(min=0, max=MAX_SEED, help="Seeds the noise and the hardware's faults.")] = 0,
    clearance: Annotated[
        Clearance, typer.Option(help="auto uses a model if one fits the map and robot.")
    ] = Clearance.AUTO,
    model: Annotated[Path | None, typer.Option(metavar="FILE", help="A model from `lsb-cbf train`.")] = None,
    controller: Annotated[
        ControllerName, typer.Option(help="paper is the paper's one-step controller.")
    ] = ControllerName.DEFAULT,
    paper_setting: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUE|printed", help="Change the paper's controller; see docs/paper.md. Repeatable."
        ),
    ] = None,
    no_guard: Annotated[bool, typer.Option("--no-guard", help="Verify no command, to see what would happen.")] = False,
    as_json: JsonOption = False,
    trace: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the motion as CSV.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the run: .png, .svg, .pdf or .gif.")] = None,
    record: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write an .mcap file for `lsb-cbf replay`.")
    ] = None,
) -> None:
    """Simulate one trip, without ROS. The exit status is 0 if the goal is reached, 1 if not, and 2 for bad input."""
    from lsb_cbf_controller.cli.run import checks, report
    from lsb_cbf_controller.cli.run.simulation import Simulation
    from lsb_cbf_controller.files import shipped
    from lsb_cbf_controller.files.masks import load_masks
    from lsb_cbf_controller.files.world import load_scene, load_world

    checks.outputs(plot, trace)
    described, (truth, movers) = described_robot(robot), load_scene(shipped.world_file(world, robot))
    facts = described.robot
    known = truth if told is None else None if told.lower() == "none" else load_world(Path(told))
    zones = load_masks(keepout_mask, speed_mask, described.speed_scale, facts.max_speed)
    if known is not truth:  # no lidar could find the true world's zones
        zones += truth.zones
    first, goals = checks.trip(robot, start, goal, truth)
    faults = preset(hardware, "--hardware")
    has_lidar = told is not None or faults != IDEAL or bool(movers)
    used = checks.explorable(known, has_lidar, model, clearance.value) if allow_unknown else known
    simulation = Simulation(
        robot=facts,
        truth=truth,
        movers=movers,
        known=known,
        zones=zones,
        start=first,
        goals=goals,
        model=checks.model(clearance.value, model, used, facts.footprint),
        tolerance=described.tolerance if tolerance is None else checks.tolerance(tolerance),
        paper=checks.paper_settings(controller.value, paper_setting or []),
        time_limit=within("--time-limit", time_limit, 0.0, _LONGEST_RUN, "s"),
        patience=within("--patience", patience, 0.0, _LONGEST_RUN, "s"),
        pose_noise=within("--pose-noise", pose_noise, 0.0, 10.0, "m"),
        seed=seed,
        hardware=faults,
        has_lidar=has_lidar,
        allow_unknown=allow_unknown,
        guarded=not no_guard,
        record=record,
    )
    with progress("Getting ready (the first run on a machine compiles for about a minute)") as say:
        result = simulation.run(lambda step: say(f"{step.state.value}, {step.remaining:.1f} m to go"))
        say("Writing")
        report.write(result, trace, plot, truth.with_zones((*zones, *(known.zones if known else ()))), facts.footprint)
    typer.echo(report.describe(result, as_json))
    raise typer.Exit(int(result.outcome != "reached"))
