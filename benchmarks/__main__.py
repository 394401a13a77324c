"""Runs benchmarks, and writes each one's tables and plots into the manual."""

from __future__ import annotations

import argparse
import importlib
import sys
import time
from pathlib import Path

from benchmarks.report import Options, machine, publish
from lsb_cbf_controller.errors import LsbCbfError

PAGES = {
    "step_time": "benchmarks.md",
    "random_worlds": "benchmarks.md",
    "hardware": "benchmarks.md",
    "people": "benchmarks.md",
    "sticks": "benchmarks.md",
    "paths": "benchmarks.md",
    "side_by_side": "benchmarks.md",
    "barn": "benchmarks.md",
    "doors": "benchmarks.md",
    "paper_size": "benchmarks.md",
    "scaling": "benchmarks.md",
    "learned_against_exact": "benchmarks.md",
    "ros_start": "benchmarks.md",
    "ros_timing": "benchmarks.md",
    "ros_loads": "benchmarks.md",
    "interpreter_lock": "benchmarks.md",
    "ros_soak": "benchmarks.md",
    "mppi_tuning": "benchmarks.md",
    "paper_results": "paper.md",
    "paper_failures": "paper.md",
    "paper_changes": "paper.md",
}
"""Each section is a module here with `measure(options) -> Markdown`, and this is the page that it writes."""
ON_REQUEST = (
    *("ros_start", "ros_timing", "ros_loads", "interpreter_lock", "ros_soak"),
    *("mppi_tuning", "paper_results", "paper_failures", "paper_changes"),
)
"""These need ROS, or are long and seldom change, so they run only when named."""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    sections = f"any of {', '.join(PAGES)}; by default all but {', '.join(ON_REQUEST)}"
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=sections)
    parser.add_argument("--barn", type=Path, metavar="DIR", help="a checkout of github.com/Daffan/the-barn-challenge")
    parser.add_argument("--docs", type=Path, metavar="DIR", help="write here instead of docs/")
    parser.add_argument("--quick", action="store_true", help="a token run, to see that it works; needs --docs")
    given = parser.parse_args()
    if unknown := set(given.sections) - set(PAGES):
        parser.error(f"there is no section {', '.join(sorted(unknown))}; choose from {', '.join(PAGES)}")
    if given.quick and not given.docs:
        parser.error("--quick gives no figures for the manual; add --docs DIR")
    if "barn" in given.sections and not given.barn:
        parser.error("the barn section needs --barn DIR")
    options = Options(given.docs or Path(__file__).parents[1] / "docs", given.quick, given.barn)
    usual = [name for name in PAGES if name not in ON_REQUEST and (name != "barn" or given.barn)]
    try:
        options.docs.mkdir(parents=True, exist_ok=True)
        for name in given.sections or usual:
            _run(name, options)
    except (LsbCbfError, OSError) as error:
        parser.exit(2, f"{error}\n")
    except ModuleNotFoundError as error:
        parser.exit(2, f"{error.name} is missing; run: source scripts/env && pip install '.[train,benchmarks]'\n")


def _run(name: str, options: Options) -> None:
    print(f"{name}...", file=sys.stderr)
    begun = time.monotonic()
    text = importlib.import_module(f"benchmarks.{name}").measure(options)
    command = f"python -m benchmarks {name}{' --barn DIR' * (name == 'barn')}{' --quick' * options.quick}"
    text += f"\n\n`{command}`: {time.monotonic() - begun:.0f} s on {machine()}."
    publish(options.docs / PAGES[name], name, text)
    print(text, end="\n\n", flush=True)


if __name__ == "__main__":
    main()
