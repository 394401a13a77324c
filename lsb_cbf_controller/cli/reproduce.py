"""`lsb-cbf reproduce`: the paper's figures and table, from our code."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lsb_cbf_controller.cli.evaluate import shipped_model
from lsb_cbf_controller.cli.train import budget_seconds, progress_bar, require_torch
from lsb_cbf_controller.errors import InputError

if TYPE_CHECKING:
    from lsb_cbf_controller.geometry.pose import Array, Goal, Pose
    from lsb_cbf_controller.geometry.world import World
    from lsb_cbf_controller.learning.evaluation import Evaluation
    from lsb_cbf_controller.navigator import Navigator
    from lsb_cbf_controller.sim.record import Run
    from lsb_cbf_controller.view.reproduction import Panel

_PUBLISHED_MS = {"rectangle": "14.16 ± 1.26", "triangle": "13.96 ± 1.94", "cross": "15.82 ± 2.12"}
_PUBLISHED_MSE = "0.01"
_TIME_LIMIT = 180.0


@dataclass(frozen=True)
class _Result:
    robot: str
    evaluation: Evaluation
    runs: dict[tuple[str, bool], Run]
    """By controller, and by whether the guard was on."""
    solve_ms: Array
    """CPU time of each tick of the paper's guarded run. The solve is nearly all of it."""
    panel: Panel


def reproduce(
    output: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")] = Path("reproduction"),
    robot: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="rectangle, triangle or cross.", show_default="all three")
    ] = None,
    minutes: Annotated[
        float | None,
        typer.Option(help="Train the paper's network this long for each robot.", show_default="use the shipped models"),
    ] = None,
) -> None:
    """Write the paper's figures and table of results, from our code."""
    from lsb_cbf_controller.files.atomic import replacing, require_writable
    from lsb_cbf_controller.files.shipped import maze_file
    from lsb_cbf_controller.files.world import load_world
    from lsb_cbf_controller.view import reproduction

    names = list(dict.fromkeys(robot or _PUBLISHED_MS))
    if unknown := set(names) - set(_PUBLISHED_MS):
        raise InputError(f"--robot: the paper has no {min(unknown)!r}; give one of {', '.join(_PUBLISHED_MS)}")
    seconds = None if minutes is None else budget_seconds(minutes)
    if seconds:
        require_torch()
    try:
        output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"--output: {output} cannot be made a folder ({error.strerror}); choose another") from None
    require_writable(output / "results.md")
    maze = load_world(maze_file())
    with progress_bar() as show:
        results = [_result(name, maze, seconds, show) for name in names]
    for draw in (reproduction.circles, reproduction.errors, reproduction.trajectories):
        reproduction.plot_panels(output / f"{draw.__name__}.png", maze, [result.panel for result in results], draw)
    text = f"{_accuracy(results, 'shipped model' if seconds is None else '--arch paper')}\n\n{_driving(results)}\n"
    with replacing(output / "results.md") as temporary:
        temporary.write_text(text, encoding="utf-8")
    typer.echo(f"{text}\nWrote results.md, circles.png, errors.png and trajectories.png to {output}.")


def _result(name: str, maze: World, seconds: float | None, show: Callable[[str, float], None]) -> _Result:
    from lsb_cbf_controller.clearance.learned import LearnedClearance
    from lsb_cbf_controller.clearance.source import LocalFeed
    from lsb_cbf_controller.files.robot import load_robot
    from lsb_cbf_controller.files.shipped import maze_trip, robot_file
    from lsb_cbf_controller.learning.evaluation import evaluate_model
    from lsb_cbf_controller.navigator import fed_navigator
    from lsb_cbf_controller.paper.navigator import paper_navigator
    from lsb_cbf_controller.view.reproduction import Panel

    robot, (start, goal) = load_robot(robot_file(name)), maze_trip(name)
    model = shipped = LearnedClearance(shipped_model(name))
    if seconds is not None:
        from lsb_cbf_controller.learning.training import train_model

        def progress(stage: str, share: float) -> bool:
            show(f"{name}: {stage}", share)
            return True

        trained = train_model(maze, robot.footprint, seconds=seconds, architecture="paper", progress=progress)
        model = LearnedClearance(trained.content)
    show(f"{name}: driving", 0.0)
    evaluation, runs, ticks = evaluate_model(model, maze, robot.footprint), {}, {}
    for guarded in (True, False):
        navigators = {
            "paper": paper_navigator(robot, maze, model, guarded=guarded),
            "default": fed_navigator(robot, maze, LocalFeed(shipped), guarded=guarded),
        }
        for controller, navigator in navigators.items():
            runs[controller, guarded], ticks[controller, guarded] = _timed(navigator, maze, start, goal)
            show(f"{name}: driving", len(runs) / 4)
    paths = (runs[controller, True].trace[:, 1:4] for controller in ("paper", "default"))
    panel = Panel(name, robot.footprint, *evaluation.free, evaluation.errors, *paths)
    return _Result(name, evaluation, runs, ticks["paper", True], panel)


def _timed(navigator: Navigator, maze: World, start: Pose, goal: Goal) -> tuple[Run, Array]:
    """A run, and its ticks in milliseconds of CPU time, which a busy machine does not stretch."""
    import numpy as np

    from lsb_cbf_controller.sim.run import simulate

    clock: list[float] = []
    run = simulate(
        navigator, maze, start, [goal], time_limit=_TIME_LIMIT, watch=lambda _: clock.append(time.thread_time())
    )
    return run, 1e3 * np.diff(clock)


def _accuracy(results: list[_Result], network: str) -> str:
    rows = []
    for result in results:
        figures, times = result.evaluation.figures(), result.solve_ms
        errors = f"{figures['paper_mse']:.1e}", _PUBLISHED_MSE, f"{figures['over_prediction_max'] * 1e3:.0f}"
        rows.append([result.robot, *errors, f"{times.mean():.2f} ± {times.std():.2f}", _PUBLISHED_MS[result.robot]])
    header = [
        "Robot",
        f"Test MSE, {network} (m²)",
        "Published",
        "Worst over-prediction (mm)",
        "Solve, CPU (ms)",
        "Published",
    ]
    return _table(header, rows)


def _driving(results: list[_Result]) -> str:
    rows = []
    for result in results:
        for controller in ("paper", "default"):
            guarded, bare = result.runs[controller, True], result.runs[controller, False]
            least = [f"{run.min_clearance * 1e3:.0f}" for run in (guarded, bare)]
            without = [str(int(bare.outcome == "collided")), least[1], _ending(bare)]
            rows.append(
                [result.robot, controller, _ending(guarded), least[0], str(guarded.guard_interventions), *without]
            )
    header = ["Robot", "Controller", "Time to goal", "Least clearance (mm)", "Guard interventions"]
    return _table([*header, "Without the guard: contacts", "least clearance (mm)", "time to goal"], rows)


def _ending(run: Run) -> str:
    return f"{'' if run.outcome == 'reached' else f'{run.outcome} after '}{run.trace[-1, 0]:.1f} s"


def _table(header: list[str], rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = header, ["-" * width for width in widths], *rows
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
