"""What a user of Nav2 brings to the command line: a parameter file, and masks."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

from lsb_cbf_controller import InputError, load_robot
from lsb_cbf_controller.cli.main import app

PARAMETERS = """\
velocity_smoother:
  ros__parameters:
    max_velocity: [0.7, 0.0, 1.5]
    max_accel: [1.0, 0.0, 2.5]
global_costmap:
  global_costmap:
    ros__parameters:
      robot_radius: 0.12
controller_server:
  ros__parameters:
    goal_checker_plugins: [rough]
    rough: {xy_goal_tolerance: 0.4}
"""
ROOM = "bounds: [-1, -1, 5, 1]\n"
KEEP_OUT, SLOW = "[[1, -1], [1.5, -1], [1.5, 0.2], [1, 0.2]]", "[[3, -1], [3.5, -1], [3.5, 1], [3, 1]]"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("nav2.yaml").write_text(PARAMETERS)
    Path("room.yaml").write_text(ROOM)


def run(*flags):
    done = CliRunner().invoke(app, ["run", "--robot=nav2.yaml", "--start=0,0,0", "--trace=run.csv", "--json", *flags])
    return done, np.genfromtxt("run.csv", delimiter=",", names=True)


def test_a_nav2_parameter_file_drives_within_its_limits_and_says_what_was_taken():
    done, trace = run("--world=room.yaml", "--goal=4,0")
    assert (done.exit_code, done.stdout[0]) == (0, "{")
    assert 0.6 < trace["v"].max() <= 0.7
    assert "robot_radius       0.12   from global_costmap.robot_radius, line 8" in done.stderr


def test_its_tolerance_counts_unless_the_flag_gives_another():
    assert run("--world=room.yaml", "--goal=0.25,0")[1]["x"][-1] == 0
    assert run("--world=room.yaml", "--goal=0.25,0", "--tolerance=0.05,0.1")[1]["x"][-1] > 0.19


def test_import_writes_a_robot_file_and_replaces_one_only_when_told_to():
    def imported(*words):
        return CliRunner().invoke(app, ["import", *words], catch_exceptions=False)

    assert "wrote robot.yaml" in imported("nav2.yaml").stderr
    assert load_robot("robot.yaml").max_speed == 0.7
    with pytest.raises(InputError, match="a robot file already"):
        imported("robot.yaml", "--output=other.yaml")
    with pytest.raises(InputError, match="is the file to import"):
        imported("nav2.yaml", "--output=./nav2.yaml", "--force")
    Path("robot.yaml").write_text("mine")
    with pytest.raises(InputError, match="add --force"):
        imported("nav2.yaml")
    assert (Path("robot.yaml").read_text(), Path("nav2.yaml").read_text()) == ("mine", PARAMETERS)
    imported("nav2.yaml", "--force")
    assert load_robot("robot.yaml").max_speed == 0.7


@pytest.mark.parametrize(
    "flags",
    [
        ["--world=zoned.yaml"],
        ["--world=zoned.yaml", "--map=none"],
        ["--world=room.yaml", "--map=zoned.yaml"],
        ["--world=room.yaml", "--keepout-mask=out.yaml", "--speed-mask=slow.yaml", "--plot=run.svg"],
    ],
)
def test_zones_hold_from_a_world_a_map_or_masks(flags):
    Path("zoned.yaml").write_text(f"{ROOM}zones: [{{polygon: {KEEP_OUT}}}, {{polygon: {SLOW}, max_speed: 0.175}}]")
    for name, cells, grey in (("out", np.s_[8:, 20:25], 0), ("slow", np.s_[:, 40:45], 64)):
        picture = np.full((20, 60), 255, np.uint8)
        picture[cells] = grey
        Image.fromarray(picture).save(f"{name}.pgm")
        scale = "mode: scale, free_thresh: 0, occupied_thresh: 1"
        Path(f"{name}.yaml").write_text(f"{{image: {name}.pgm, resolution: 0.1, origin: [-1, -1, 0], {scale}}}")
    done, trace = run("--goal=4.5,0", "--tolerance=0.05,0.1", *flags)
    assert done.exit_code == 0
    assert trace["y"][abs(trace["x"] - 1.25) < 0.25].min() > 0.2 + 0.12
    assert 0.1 < trace["v"][abs(trace["x"] - 3.25) < 0.25 + 0.12].max() <= 0.175 + 1e-6
    assert ("--plot=run.svg" in flags) == any("0.175 m/s" in plot.read_text() for plot in Path().glob("*.svg"))
