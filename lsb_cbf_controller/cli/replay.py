"""`lsb-cbf replay`. It imports the rest only when it runs, so that `--help` loads no numerical library."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from lsb_cbf_controller.cli.progress import progress
from lsb_cbf_controller.errors import InputError

if TYPE_CHECKING:
    from lsb_cbf_controller.recording.review import Review

_LINE_LENGTH = 400


class ReplayCommand(TyperCommand):
    """Lets `--plot` go without a value, which Typer cannot."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        is_bare = [word.startswith("-") or word.lower().endswith(".mcap") for word in args[1:]] + [True]
        words = ["--plot=" if word == "--plot" and bare else word for word, bare in zip(args, is_bare, strict=False)]
        return super().parse_args(ctx, words)


def replay(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="From `record:=` or `lsb-cbf run --record`.")],
    plot: Annotated[
        str | None,
        typer.Option(metavar="[PICTURE]", help="Draw the last trip: .png, .svg or .pdf. Alone, FILE as .png."),
    ] = None,
) -> None:
    """Run a recording again, without ROS. The exit status is 1 if it should give the same commands and does not."""
    from lsb_cbf_controller.cli.run import checks
    from lsb_cbf_controller.recording.review import Review

    file = file.expanduser()
    picture = None if plot is None else Path(plot or file.parent / f"{file.stem}.png")
    checks.outputs(picture)
    with progress("Replaying (the first run on a machine compiles for about a minute)"):
        review = Review(file)
    for line in [*_about_the_file(review), *_about_the_commands(review), *_about_the_stop(review)]:
        typer.echo(_printable(line))
    if picture is not None:
        _draw(review, picture)
        typer.echo(f"drawn in {picture}")
    raise typer.Exit(int(review.difference is not None))


def _about_the_file(review: Review) -> list[str]:
    file, span = review.file, f"from {review.first_time:.2f} s to {review.time:.2f} s"
    lines = [f"{file.path}: {review.ticks:,} ticks, {span}, recorded by release {file.release}"]
    return lines + ["it was cut short, as by a crash; up to a second may be missing"] * file.is_cut_short


def _about_the_commands(review: Review) -> list[str]:
    lines = [f"the replay gave the recorded command at {review.same:,} of {review.ticks:,} ticks"]
    if review.same < review.ticks:
        v, omega, vy = review.largest_gap
        lines.append(f"  they differ by up to {max(v, vy):.3g} m/s and {omega:.3g} rad/s")
    if review.calls_lost:
        lines.append(f"  it cannot be exact: {review.calls_lost:,} calls were dropped, for size or for a slow disk")
    if (first := review.difference) is not None:
        lines.append(f"  first at {first.time:.2f} s: it was {first.recorded}, and is now {first.replayed}")
        lines.append("  another release, other libraries or another kind of processor can cause that")
    return lines


def _about_the_stop(review: Review) -> list[str]:
    events = [f"  {time:9.2f} s  {state}{': ' * bool(reason)}{reason}" for time, state, reason in review.events]
    return ["the last changes of state, as recorded:", *events, _ending(review)]


def _ending(review: Review) -> str:
    if (trip := review.trip) is None or trip.last is None:
        return "the navigator had no goal"
    cause = f" ({trip.last.cause})" * (trip.last.cause != "none")
    words = f"{trip.last.state}{cause}{': ' * bool(trip.last.reason)}{trip.last.reason}"
    return f"the last trip ended as {words}" if trip.has_ended else f"the recording ends while {words}"


def _draw(review: Review, picture: Path) -> None:
    import numpy as np

    from lsb_cbf_controller.geometry.tree import JUMP
    from lsb_cbf_controller.geometry.world import World
    from lsb_cbf_controller.view.knowledge import Knowledge
    from lsb_cbf_controller.view.plot import plot_run

    if (trip := review.trip) is None or not trip.rows:
        raise InputError(f"--plot: {review.file.path} has no trip to draw; leave it out")
    rows, title = np.array(trip.rows), _printable(_ending(review))
    known = Knowledge(trip.route, trip.scanned[trip.scanned[:, JUMP] == 0, :2], trip.movers)
    plot_run(
        picture, trip.world or World(), trip.robot.footprint, rows[:, :-1], rows[:, -1], trip.goals, title, known=known
    )


def _printable(line: str) -> str:
    """A file's words must not steer the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in line[:_LINE_LENGTH])
