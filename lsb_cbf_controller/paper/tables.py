"""Our results beside the published ones, in Markdown."""

from __future__ import annotations

from lsb_cbf_controller.paper.reproduction import Result
from lsb_cbf_controller.sim.record import Run

PUBLISHED_MS = {"rectangle": "14.16 ± 1.26", "triangle": "13.96 ± 1.94", "cross": "15.82 ± 2.12"}
_PUBLISHED_MSE = "0.01"


def tables(results: list[Result], network: str) -> str:
    """Accuracy, then driving. `network` says where the model came from."""
    return f"{_accuracy(results, network)}\n\n{_driving(results)}\n"


def _accuracy(results: list[Result], network: str) -> str:
    rows = []
    for result in results:
        figures, times = result.evaluation.figures(), result.solve_ms
        errors = f"{figures['paper_mse']:.1e}", _PUBLISHED_MSE, f"{figures['over_prediction_max'] * 1e3:.0f}"
        rows.append([result.robot, *errors, f"{times.mean():.2f} ± {times.std():.2f}", PUBLISHED_MS[result.robot]])
    header = [
        "Robot",
        f"Test MSE, {network} (m²)",
        "Published",
        "Worst over-prediction (mm)",
        "Solve, CPU (ms)",
        "Published",
    ]
    return _table(header, rows)


def _driving(results: list[Result]) -> str:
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
