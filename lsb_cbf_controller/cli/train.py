"""`lsb-cbf train`: a clearance model for one robot in one world."""

from __future__ import annotations

import importlib.util
import json
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import Enum
from pathlib import Path
from typing import Annotated

import typer

from lsb_cbf_controller.cli.evaluate import MAX_SEED, JsonOption, WorldOption, describe, plot_evaluation
from lsb_cbf_controller.cli.robot_flag import RobotOption, described_robot
from lsb_cbf_controller.errors import InputError, LsbCbfError

WidthOption = Annotated[
    int | None, typer.Option(min=4, max=4096, help="Units a hidden layer.", show_default="32, or 128 for the paper's")
]


class Architecture(str, Enum):
    PROBES = "probes"
    PAPER = "paper"


def train(
    output: Annotated[Path, typer.Option(metavar="FILE.onnx", help="The model. FILE.errors.png is drawn beside it.")],
    world: WorldOption = None,
    robot: RobotOption = "cross",
    minutes: Annotated[float, typer.Option(help="The time budget. Training ends sooner when it is done.")] = 4.0,
    seed: Annotated[int, typer.Option(min=0, max=MAX_SEED, help="Picks the poses and the first weights.")] = 0,
    arch: Annotated[Architecture, typer.Option(help="Our network, or the paper's as printed.")] = Architecture.PROBES,
    width: WidthOption = None,
    as_json: JsonOption = False,
) -> None:
    """Train a clearance model for a world and a robot. Ctrl-C keeps the best model so far."""
    from lsb_cbf_controller.clearance.learned import LearnedClearance
    from lsb_cbf_controller.files import shipped
    from lsb_cbf_controller.files.atomic import replacing, require_writable
    from lsb_cbf_controller.files.world import load_world
    from lsb_cbf_controller.learning.evaluation import affordable_poses, evaluate_model

    begun = time.monotonic()
    seconds = budget_seconds(minutes)
    if output.suffix.lower() != ".onnx":
        raise InputError(f"--output: {output} is no model's name; end it in .onnx")
    plot = output.with_suffix(".errors.png")
    require_writable(output)
    require_writable(plot)
    scene, footprint = load_world(shipped.world_file(world, robot)), described_robot(robot).robot.footprint
    require_extra("training", "torch", "onnx")
    from lsb_cbf_controller.learning.training import CHECKING_SHARE, PROBES, train_model
    from lsb_cbf_controller.paper.recipe import PAPER

    recipe = PAPER if arch is Architecture.PAPER else PROBES
    with _first_interrupt_noted() as interrupted, progress_bar() as show:

        def progress(stage: str, share: float) -> bool:
            show(stage, share)
            return not interrupted.is_set()

        seconds -= time.monotonic() - begun
        trained = train_model(
            scene, footprint, seconds=seconds, recipe=recipe, width=width, seed=seed, progress=progress
        )
        if interrupted.is_set() and not trained.steps:
            raise KeyboardInterrupt  # Nothing was learned yet, so an older file is worth more.
        with replacing(output) as temporary:
            temporary.write_bytes(trained.content)
        show("testing", 1.0)
        count = affordable_poses(trained.network.weight_bytes)
        evaluation = evaluate_model(
            LearnedClearance(trained.content), scene, footprint, seed, count, seconds * CHECKING_SHARE
        )
        plot_evaluation(plot, scene, evaluation, output.name)
    facts = {"steps": trained.steps, "seconds": time.monotonic() - begun, "interrupted": interrupted.is_set()}
    if as_json:
        typer.echo(json.dumps(facts | evaluation.figures()))
        return
    typer.echo(
        f"{'Interrupted after' if interrupted.is_set() else 'Took'} {trained.steps:,} of {trained.planned_steps:,} "
        f"steps on {trained.rows:,} poses, in {facts['seconds']:.0f} s on {trained.device}.\n"
        f"{describe(evaluation)}\nWrote {output} ({len(trained.content) / 1e6:.2f} MB) and {plot}."
    )


def budget_seconds(minutes: float) -> float:
    """`--minutes`, checked."""
    if not 0 < minutes < math.inf:
        raise InputError(f"--minutes: {minutes:g} is no time budget; give a number above 0")
    return minutes * 60


def require_extra(work: str, *packages: str) -> None:
    """Say how to get what some work needs of the extra `train`, if it is missing."""
    if missing := [name for name in packages if importlib.util.find_spec(name) is None]:
        raise LsbCbfError(
            f"{work} needs {' and '.join(missing)}; in the checkout, run: pip install '.[train]' "
            "(for the small CPU build of torch, see docs/training.md)"
        )


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """Shows a stage and its share done on standard error: a bar on a terminal, else one line a stage."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    console, stages = Console(stderr=True), set()
    columns = TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=1.0)

        def show(stage: str, share: float) -> None:
            bar.update(task, description=stage, completed=share)
            if not console.is_terminal and stage not in stages:
                stages.add(stage)
                typer.echo(f"{stage}...", err=True)

        yield show


@contextmanager
def _first_interrupt_noted() -> Iterator[threading.Event]:
    """The first Ctrl-C only sets the event, so that no step is cut in half. A second one ends the program."""
    interrupted = threading.Event()

    def note(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    before = signal.signal(signal.SIGINT, note)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, before)
