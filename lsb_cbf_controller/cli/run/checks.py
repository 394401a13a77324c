"""What the flags mean. Each error names its flag."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from lsb_cbf_controller.clearance.fingerprint import fingerprint, world_fingerprint
from lsb_cbf_controller.clearance.learned import LearnedClearance
from lsb_cbf_controller.cli.numbers import numbers, within
from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files import shipped
from lsb_cbf_controller.files.atomic import require_writable
from lsb_cbf_controller.files.world import load_world
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Goal, Pose, Tolerance
from lsb_cbf_controller.geometry.rings import MAX_COORDINATE
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.paper.settings import PaperSettings, parse_settings
from lsb_cbf_controller.trip.goals import MAX_GOALS


def outputs(plot: Path | None, trace: Path | None = None) -> None:
    if plot is not None:
        from lsb_cbf_controller.view.plot import require_plottable

        require_plottable(plot)
    for path in filter(None, (trace, plot)):
        require_writable(path)


def trip(robot: str, start: str | None, goals: list[str] | None, world: World) -> tuple[Pose, list[Goal]]:
    """The start and the goals. In a shipped world they have defaults."""
    if len(goals or ()) > MAX_GOALS:
        raise InputError(f"--goal: there are too many; give at most {MAX_GOALS}")
    parts = _default_trip(robot, world)[0] if start is None else numbers("--start", start, "X,Y,YAW", (3,))
    first = Pose(*(within("--start", part, -MAX_COORDINATE, MAX_COORDINATE, "m") for part in parts))
    given = [Goal(*numbers("--goal", text, "X,Y or X,Y,YAW", (2, 3))) for text in goals or ()]
    return first, given or [Goal(*_default_trip(robot, world)[1])]


def _default_trip(robot: str, world: World) -> tuple[Sequence[float], Sequence[float]]:
    for name in shipped.WORLDS:
        if world_fingerprint(world) == world_fingerprint(load_world(shipped.maze_file().with_stem(name))):
            return shipped.trip_numbers(name, robot)
    raise InputError("--world: this world has no default trip; add --start=X,Y,YAW and --goal=X,Y")


def tolerance(text: str) -> Tolerance:
    metres, radians = numbers("--tolerance", text, "METRES,RADIANS", (2,))
    return Tolerance(within("--tolerance", metres, 1e-4, 1e3, "m"), within("--tolerance", radians, 1e-4, 10.0, "rad"))


def explorable(known: World | None, has_lidar: bool, model_file: Path | None, clearance: str) -> World | None:
    """The map that the robot drives by with `--allow-unknown`, and so the one that a model has to fit."""
    if not has_lidar:
        raise InputError(
            "--allow-unknown: it needs a lidar to find what the map has not seen; add --map=FILE or --hardware=NAME"
        )
    if known is None or known.explorable is known:
        return known
    if model_file is not None or clearance == "learned":
        flag = "--clearance=learned" if model_file is None else "--model"
        raise InputError(
            f"--allow-unknown: a model takes what the map has not seen for walls; leave out this flag or {flag}"
        )
    return known.explorable


def model(clearance: str, file: Path | None, world: World | None, footprint: Footprint) -> LearnedClearance | None:
    """The model to drive with: the one that is named, or a shipped one that fits."""
    if file is not None:
        if world is None or clearance == "exact":
            raise InputError(f"--model: {file} cannot be used with --map=none or --clearance=exact; leave one out")
        named = LearnedClearance(file)
        named.require(world, footprint)
        return named
    if world is not None and clearance != "exact":
        wanted = fingerprint(world, footprint)
        for candidate in map(LearnedClearance, shipped.model_files()):
            if candidate.fingerprint == wanted:
                return candidate
    if clearance == "learned":
        raise InputError(
            "--clearance: no model fits this map and robot; make one with `lsb-cbf train`, and add --model"
        )
    return None


def paper_settings(controller: str, changes: list[str]) -> PaperSettings | None:
    """None stands for the default controller."""
    if controller == "default":
        if changes:
            raise InputError("--paper-setting: the default controller has no settings; add --controller=paper")
        return None
    try:
        return parse_settings(changes)
    except InputError as error:
        raise InputError(f"--paper-setting: {error}") from None
