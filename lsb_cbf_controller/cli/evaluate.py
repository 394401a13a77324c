"""`lsb-cbf evaluate`: a model's errors against exact clearance."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lsb_cbf_controller.cli.robot_flag import RobotOption, described_robot
from lsb_cbf_controller.errors import InputError

if TYPE_CHECKING:
    from lsb_cbf_controller.geometry.world import World
    from lsb_cbf_controller.learning.evaluation import Evaluation

WorldOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A world file, a Nav2 map, maze, crowd or warehouse.", show_default="maze"),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
MAX_SEED = 2**32 - 1

_STILLS = (".png", ".svg", ".pdf")
_LINES = (
    ("rmse", "RMSE", 1e3, "{:.2f} mm"),
    ("rmse_within_1m", "RMSE within 1 m of obstacles", 1e3, "{:.2f} mm"),
    ("over_prediction_p99_9", "over-prediction, p99.9", 1e3, "{:.2f} mm"),
    ("over_prediction_max", "over-prediction, largest", 1e3, "{:.2f} mm"),
    ("error_bound", "the model's error bound", 1e3, "{:.2f} mm"),
    ("share_over_bound", "poses over that bound", 1e2, "{:.3f} %"),
    ("paper_mse", "MSE as the paper defines it", 1.0, "{:.2e} m²"),
)


def evaluate(
    model: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The model.", show_default="the shipped one for the robot")
    ] = None,
    world: WorldOption = None,
    robot: RobotOption = "cross",
    seed: Annotated[int, typer.Option(min=0, max=MAX_SEED, help="Picks the test poses.")] = 0,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the errors: .png, .svg or .pdf.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Measure a model against exact clearance, on fresh poses."""
    from lsb_cbf_controller.clearance.learned import LearnedClearance
    from lsb_cbf_controller.files import shipped
    from lsb_cbf_controller.files.atomic import require_writable
    from lsb_cbf_controller.files.world import load_world
    from lsb_cbf_controller.learning.evaluation import affordable_poses, evaluate_model

    if plot is not None:
        if plot.suffix.lower() not in _STILLS:
            raise InputError(f"{plot}: this is no plot format; end the name in one of {', '.join(_STILLS)}")
        require_writable(plot)
    scene, footprint = load_world(shipped.world_file(world, robot)), described_robot(robot).robot.footprint
    model = model or shipped_model(robot)
    learned = LearnedClearance(model)
    learned.require(scene, footprint)
    evaluation = evaluate_model(learned, scene, footprint, seed, affordable_poses(model.stat().st_size))
    if plot is not None:
        plot_evaluation(plot, scene, evaluation, model.name)
    typer.echo(json.dumps(evaluation.figures()) if as_json else describe(evaluation))


def shipped_model(robot: str) -> Path:
    """The maze's model for a shipped robot's name or file."""
    from lsb_cbf_controller.files.shipped import model_files

    for file in model_files():
        if file.stem == f"maze_{Path(robot).stem.lower()}":
            return file
    raise InputError(f"--model: no model is shipped for {robot}; name one that `lsb-cbf train` made")


def describe(evaluation: Evaluation) -> str:
    """The figures, for a person."""
    figures = evaluation.figures()
    lines = [f"  {label:<30}{form.format(figures[key] * scale)}" for key, label, scale, form in _LINES]
    return "\n".join([f"On {figures['poses']:,} fresh poses that touch nothing:", *lines])


def plot_evaluation(path: Path, world: World, evaluation: Evaluation, title: str) -> None:
    """The figures, as a picture."""
    from lsb_cbf_controller.view.model_errors import plot_errors

    plot_errors(path, world, *evaluation.free, evaluation.errors, evaluation.error_bound, title)
