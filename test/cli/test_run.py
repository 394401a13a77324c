import inspect
import json
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

from lsb_cbf_controller import InputError
from lsb_cbf_controller.cli.main import app
from lsb_cbf_controller.cli.run.command import run
from lsb_cbf_controller.trip.patience import PATIENCE


@pytest.fixture
def room(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "room.yaml").write_text("bounds: [-1, -1, 4, 1]\nobstacles:\n  - circle: [1.5, 0, 0.2]\n")
    return ["run", "--world=room.yaml", "--start=0,0,0"]


@pytest.fixture
def half_mapped(room, tmp_path):
    """The room, with a map that has seen it only as far as x = 1."""
    grey = np.full((20, 50), 254, np.uint8)
    grey[:, 20:] = 205
    Image.fromarray(grey).save(tmp_path / "half.png")
    (tmp_path / "half.yaml").write_text("image: half.png\nresolution: 0.1\norigin: [-1, -1, 0]\n")
    return [*room, "--map=half.yaml", "--goal=3,0", "--json"]


@pytest.mark.parametrize("robot", ["rectangle", "triangle", "cross"])
def test_each_shipped_robot_crosses_the_maze_on_its_model(robot):
    done = CliRunner().invoke(app, ["run", f"--robot={robot}", "--json"])
    figures = json.loads(done.stdout)
    assert (done.exit_code, figures["outcome"]) == (0, "reached")
    assert figures["min_clearance"] > 0.01
    assert figures["learned_share"] > 0.8


def test_a_blind_noisy_run_writes_its_trace(room):
    done = CliRunner().invoke(app, [*room, "--goal=3,0", "--map=none", "--pose-noise=0.003", "--trace=run.csv"])
    trace = np.genfromtxt("run.csv", delimiter=",", names=True)
    assert (done.exit_code, done.stdout.split()[0]) == (0, "reached")
    assert trace.dtype.names == ("t", "x", "y", "yaw", "v", "omega")
    assert trace["x"][[0, -1]] == pytest.approx((0, 3), abs=0.06)


def test_hardware_and_its_seed_decide_the_run(room):
    def trace(*flags):
        done = CliRunner().invoke(app, [*room, "--goal=3,0", "--trace=run.csv", *flags])
        assert done.exit_code == 0, done.stdout
        return np.loadtxt("run.csv", delimiter=",", skiprows=1).tolist()

    assert trace("--hardware=ideal", "--seed=1") == trace()
    assert trace("--hardware=Hobby") == trace("--hardware=hobby") != trace()
    assert trace("--hardware=hobby", "--seed=1") != trace("--hardware=hobby")


@pytest.mark.parametrize("hardware", ["ideal", "hobby"])
def test_a_goal_that_the_map_has_not_seen_is_reached_only_with_allow_unknown(half_mapped, hardware):
    flags = [*half_mapped, f"--hardware={hardware}"]
    refused, allowed = (json.loads(CliRunner().invoke(app, flags + more).stdout) for more in ([], ["--allow-unknown"]))
    assert (refused["outcome"], allowed["outcome"]) == ("refused", "reached")
    assert allowed["min_clearance"] > 0


@pytest.mark.parametrize("flag", ["--clearance=learned", "--model=any.onnx"])
def test_a_model_cannot_be_used_to_explore(half_mapped, flag):
    error = CliRunner().invoke(app, [*half_mapped, "--allow-unknown", flag]).exception
    assert isinstance(error, InputError)
    assert str(error).startswith("--allow-unknown")
    assert flag.removesuffix("=any.onnx") in str(error)


def test_the_shipped_crowd_is_crossed_untouched():
    figures = json.loads(CliRunner().invoke(app, ["run", "--world=crowd", "--json"]).stdout)
    assert (figures["outcome"], figures["mover_touch"]) == ("reached", None)
    assert 0 < figures["mover_clearance"] < 1


def test_someone_in_the_only_door_is_waited_for_as_long_as_patience_says(room, tmp_path):
    (tmp_path / "room.yaml").write_text(
        "bounds: [-1, -1, 4, 1]\nobstacles:\n"
        "  - polygon: [[2, -1], [2.1, -1], [2.1, -0.35], [2, -0.35]]\n"
        "  - polygon: [[2, 1], [2.1, 1], [2.1, 0.35], [2, 0.35]]\n"
        "movers: [{radius: 0.25, legs: true, path: [[12, 2.05, 0], [13, 2.6, 0], [14, 2.6, 0.7]]}]"
    )
    flags = [*room, "--goal=3.5,-0.5", "--json"]
    patient, hasty = (json.loads(CliRunner().invoke(app, flags + more).stdout) for more in ([], ["--patience=1"]))
    assert (patient["outcome"], hasty["outcome"]) == ("reached", "stuck")
    assert hasty["time"] < 12 < patient["time"]
    assert inspect.signature(run).parameters["patience"].default == PATIENCE


@pytest.mark.parametrize(("x", "when", "touch"), [(0, 0, "standing"), (0.7, 1.2, "moving")])
def test_a_touch_ends_the_run_and_says_whether_the_robot_moved(room, tmp_path, x, when, touch):
    dart = f"{{radius: 0.3, path: [[{when}, {x}, 2], [{when + 0.04}, {x}, 0.1]]}}"
    (tmp_path / "room.yaml").write_text(f"bounds: [-1, -1, 4, 1]\nmovers: [{dart}]")
    goal = "--goal=3,0" if touch == "moving" else "--goal=0,0"
    done = CliRunner().invoke(app, [*room, goal, "--json"])
    figures = json.loads(done.stdout)
    assert (done.exit_code, figures["outcome"], figures["mover_touch"]) == (1, "collided", touch)
    assert "movers[0]" in figures["reason"]


def test_a_refusal_exits_with_1_and_still_writes_a_trace(room):
    done = CliRunner().invoke(app, [*room, "--goal=1.5,0", "--json", "--trace=run.csv"])
    assert (done.exit_code, json.loads(done.stdout)["outcome"]) == (1, "refused")
    assert np.loadtxt("run.csv", delimiter=",", skiprows=1).tolist() == [0] * 6


@pytest.mark.parametrize(
    "flags",
    [
        ["--goal=1;2"],
        ["--goal=1,0", "--start=0,0"],
        ["--goal=1,0", "--tolerance=0,0"],
        ["--goal=1,0", "--time-limit=nan"],
        ["--goal=1,0", "--pose-noise=-1"],
        ["--goal=1,0", "--patience=-1"],
        ["--goal=1,0", "--clearance=learned"],
        ["--goal=1,0", "--hardware=cheap"],
        ["--goal=1,0", "--allow-unknown"],
    ],
)
def test_a_bad_flag_is_named(room, flags):
    error = CliRunner().invoke(app, [*room, *flags]).exception
    assert isinstance(error, InputError)
    assert str(error).startswith(flags[-1].partition("=")[0])


def test_bad_input_is_one_line_and_exit_status_2(room):
    command = [sys.executable, "-m", "lsb_cbf_controller.cli.main", *room, "--goal=1,0", "--robot=[red]gone.yaml"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert "[red]gone.yaml" in done.stderr
