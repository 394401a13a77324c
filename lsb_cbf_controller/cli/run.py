"""`lsb-cbf run`: the navigator and the simulator, without ROS."""

from __future__ import annotations

import json
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lsb_cbf_controller.cli.evaluate import MAX_SEED, JsonOption, RobotOption, WorldOption
from lsb_cbf_controller.cli.numbers import numbers, within
from lsb_cbf_controller.errors import InputError

if TYPE_CHECKING:
    from lsb_cbf_controller.clearance.learned import LearnedClearance
    from lsb_cbf_controller.geometry.footprint import Footprint
    from lsb_cbf_controller.geometry.pose import Goal, Pose, Tolerance
    from lsb_cbf_controller.geometry.world import World
    from lsb_cbf_controller.navigator import Navigator
    from lsb_cbf_controller.paper.settings import PaperSettings
    from lsb_cbf_controller.robot.facts import Robot
    from lsb_cbf_controller.sim.record import Run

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
        str | None, typer.Option(metavar="X,Y,YAW", help="Metres and radians.", show_default="the maze's")
    ] = None,
    goal: Annotated[
        list[str] | None,
        typer.Option(
            metavar="X,Y[,YAW]", help="Repeat it for waypoints; the last is the goal.", show_default="the maze's"
        ),
    ] = None,
    told: Annotated[
        str | None,
        typer.Option(
            "--map", metavar="FILE|none", help="What the robot is told of the world. It then has a lidar too."
        ),
    ] = None,
    time_limit: Annotated[float, typer.Option(metavar="S", help="Simulated seconds before it gives up.")] = 600.0,
    tolerance: Annotated[str, typer.Option(metavar="M,RAD", help="How near the goal is near enough.")] = "0.05,0.1",
    pose_noise: Annotated[
        float, typer.Option(metavar="M", help="Standard deviation of the position it is told.")
    ] = 0.0,
    seed: Annotated[int, typer.Option(min=0, max=MAX_SEED, help="Seeds the noise.")] = 0,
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
) -> None:
    """Simulate one trip, without ROS. The exit status is 0 if the goal is reached, 1 if not, and 2 for bad input."""
    from lsb_cbf_controller.cli.progress import progress
    from lsb_cbf_controller.files import shipped
    from lsb_cbf_controller.files.robot import load_robot
    from lsb_cbf_controller.files.world import load_world
    from lsb_cbf_controller.sim.lidar import Lidar
    from lsb_cbf_controller.sim.run import simulate

    _check_outputs(trace, plot)
    facts, truth = load_robot(shipped.robot_file(robot)), load_world(world or shipped.maze_file())
    known = truth if told is None else None if told.lower() == "none" else load_world(Path(told))
    first, goals = _trip(robot, start, goal, truth)
    learned = _model(clearance, model, known, facts.footprint)
    near_enough, paper = _tolerance(tolerance), _paper_settings(controller, paper_setting or [])
    within("--time-limit", time_limit, 0.0, _LONGEST_RUN, "s")
    within("--pose-noise", pose_noise, 0.0, 10.0, "m")
    with progress("Getting ready (the first run on a machine compiles for about a minute)") as say:
        navigator = _navigator(facts, known, learned, paper, lidar=told is not None, guarded=not no_guard)
        lidar = Lidar(truth)
        result = simulate(
            navigator,
            truth,
            first,
            goals,
            tolerance=near_enough,
            time_limit=time_limit,
            lidar=None if told is None else lidar,
            pose_noise=pose_noise,
            seed=seed,
            watch=lambda step: say(f"{step.state.value}, {step.remaining:.1f} m to go"),
        )
        say("Writing")
        _write(result, trace, plot, truth, facts.footprint)
    typer.echo(json.dumps(result.summary()) if as_json else _describe(result))
    raise typer.Exit(int(result.outcome != "reached"))


def _check_outputs(trace: Path | None, plot: Path | None) -> None:
    from lsb_cbf_controller.files.atomic import require_writable

    if plot is not None:
        from lsb_cbf_controller.view.plot import require_plottable

        require_plottable(plot)
    for path in filter(None, (trace, plot)):
        require_writable(path)


def _trip(robot: str, start: str | None, goals: list[str] | None, world: World) -> tuple[Pose, list[Goal]]:
    """The start and the goals. In the shipped maze they default to the paper's."""
    from lsb_cbf_controller.clearance.fingerprint import world_fingerprint
    from lsb_cbf_controller.files import shipped
    from lsb_cbf_controller.files.world import load_world
    from lsb_cbf_controller.geometry.pose import Goal, Pose
    from lsb_cbf_controller.geometry.rings import MAX_COORDINATE
    from lsb_cbf_controller.trip.goals import MAX_GOALS

    if not (start and goals) and world_fingerprint(world) != world_fingerprint(load_world(shipped.maze_file())):
        raise InputError("--world: this world has no default trip; add --start=X,Y,YAW and --goal=X,Y")
    if len(goals or ()) > MAX_GOALS:
        raise InputError(f"--goal: there are too many; give at most {MAX_GOALS}")
    first, last = shipped.maze_trip(robot)
    if start is not None:
        parts = numbers("--start", start, "X,Y,YAW", (3,))
        first = Pose(*(within("--start", part, -MAX_COORDINATE, MAX_COORDINATE, "m") for part in parts))
    return first, [Goal(*numbers("--goal", text, "X,Y or X,Y,YAW", (2, 3))) for text in goals or ()] or [last]


def _tolerance(text: str) -> Tolerance:
    from lsb_cbf_controller.geometry.pose import Tolerance

    metres, radians = numbers("--tolerance", text, "METRES,RADIANS", (2,))
    return Tolerance(within("--tolerance", metres, 1e-4, 1e3, "m"), within("--tolerance", radians, 1e-4, 10.0, "rad"))


def _model(
    clearance: Clearance, file: Path | None, world: World | None, footprint: Footprint
) -> LearnedClearance | None:
    """The model to drive with: the one that is named, or a shipped one that fits."""
    from lsb_cbf_controller.clearance.fingerprint import fingerprint
    from lsb_cbf_controller.clearance.learned import LearnedClearance
    from lsb_cbf_controller.files.shipped import model_files

    if file is not None:
        if world is None or clearance is Clearance.EXACT:
            raise InputError(f"--model: {file} cannot be used with --map=none or --clearance=exact; leave one out")
        named = LearnedClearance(file)
        named.require(world, footprint)
        return named
    if world is not None and clearance is not Clearance.EXACT:
        wanted = fingerprint(world, footprint)
        for shipped in map(LearnedClearance, model_files()):
            if shipped.fingerprint == wanted:
                return shipped
    if clearance is Clearance.LEARNED:
        raise InputError(
            "--clearance: no model fits this map and robot; make one with `lsb-cbf train`, and add --model"
        )
    return None


def _paper_settings(controller: ControllerName, changes: list[str]) -> PaperSettings | None:
    """None stands for the default controller."""
    from lsb_cbf_controller.paper.settings import parse_settings

    if controller is ControllerName.DEFAULT:
        if changes:
            raise InputError("--paper-setting: the default controller has no settings; add --controller=paper")
        return None
    try:
        return parse_settings(changes)
    except InputError as error:
        raise InputError(f"--paper-setting: {error}") from None


def _navigator(
    robot: Robot,
    world: World | None,
    model: LearnedClearance | None,
    paper: PaperSettings | None,
    *,
    lidar: bool,
    guarded: bool,
) -> Navigator:
    from lsb_cbf_controller.clearance.source import LocalFeed
    from lsb_cbf_controller.navigator import fed_navigator
    from lsb_cbf_controller.paper.navigator import paper_navigator

    if paper is not None:
        return paper_navigator(robot, world, model, lidar=lidar, settings=paper, guarded=guarded)
    return fed_navigator(robot, world, LocalFeed(model) if model else None, lidar=lidar, guarded=guarded)


def _write(result: Run, trace: Path | None, plot: Path | None, world: World, footprint: Footprint) -> None:
    from lsb_cbf_controller.files.trace import write_trace

    if trace is not None:
        write_trace(trace, result.trace)
    if plot is not None:
        from lsb_cbf_controller.view.plot import plot_run

        title = f"{result.outcome} after {result.trace[-1, 0]:.1f} s{': ' if result.reason else ''}{result.reason}"
        plot_run(plot, world, footprint, result.trace, result.clearances, result.goals, title)


def _describe(result: Run) -> str:
    figures = result.summary()
    return (
        f"{result.outcome} after {figures['time']:.2f} s{': ' if result.reason else ''}{result.reason}\n"
        f"  least clearance      {result.min_clearance * 1e3:.1f} mm\n"
        f"  first plan           {result.plan_ms:.1f} ms\n"
        f"  control step         {figures['step_ms']['p50']:.2f} ms (p99 {figures['step_ms']['p99']:.2f} ms)\n"
        f"  radii from a model   {result.learned_share:.0%}\n"
        f"  guard interventions  {result.guard_interventions}"
    )
