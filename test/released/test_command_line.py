"""The commands, flags and JSON keys of the first release. Later releases may only add to them."""

import json
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from lsb_cbf_controller.cli.main import app

FILES = Path(__file__).with_name("files")
FLAGS = {
    "run": """--world --robot --start --goal --map --time-limit --tolerance --pose-noise --seed --clearance --model
        --controller --paper-setting --no-guard --json --trace --plot""",
    "launch": "--show-args",
    "goto": "--frame --namespace",
    "train": "--output --world --robot --minutes --seed --arch --width --json",
    "evaluate": "--model --world --robot --seed --plot --json",
    "reproduce": "--output --robot --minutes",
}
REQUIRED = {"launch": 1, "goto": 1, "train": 1}
"""How many things a command cannot do without: the graph, the goals, the output."""
RUN_KEYS = "outcome reason time min_clearance plan_ms step_ms learned_share guard_interventions"


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_keeps_its_flags_and_requires_nothing_new(command):
    parameters = typer.main.get_command(app).commands[command].params
    assert set(FLAGS[command].split()) <= {flag for parameter in parameters for flag in parameter.opts}
    assert sum(parameter.required for parameter in parameters) <= REQUIRED.get(command, 0)


def test_the_version_is_printed():
    result = CliRunner().invoke(app, ["--version"])
    assert (result.exit_code, result.stdout.split()[0]) == (0, "lsb-cbf")


def test_a_run_on_released_files_uses_their_model_and_keeps_its_json_keys():
    files = {"world": "room.yaml", "robot": "cart.yaml", "model": "room_cart.onnx"}
    flags = [f"--{flag}={FILES / name}" for flag, name in files.items()]
    result = CliRunner().invoke(app, ["run", *flags, "--start=0.6,1,0", "--goal=1,1.3", "--json"])
    assert result.exit_code == 0, result.output
    report = json.loads(result.stdout)
    assert set(RUN_KEYS.split()) <= set(report)
    assert {"p50", "p99", "max"} <= set(report["step_ms"])
    assert report["outcome"] == "reached"
    assert report["learned_share"] > 0
