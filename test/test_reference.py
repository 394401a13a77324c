"""docs/reference.md says what the code does, and the examples in the docs work."""

import dataclasses
import inspect
import json
import operator
import re
import shutil
import subprocess
import sys

import pytest
import typer
from nodes.processes import LSB_CBF
from reference import REFERENCE, ROOT, defaults, table, written
from scenes import DRIVES

import lsb_cbf_controller as api
from lsb_cbf_controller.cli.main import app
from lsb_cbf_controller.files import nav2_map, shipped
from lsb_cbf_controller.files.fields import FORMAT_VERSION
from lsb_cbf_controller.files.robot import ROBOT_KEYS
from lsb_cbf_controller.files.world import WORLD_KEYS

COMMANDS = typer.main.get_command(app).commands


def examples(language):
    for page in [*ROOT.glob("README.md"), *sorted((ROOT / "docs").glob("*.md"))]:
        blocks = re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
        yield from (pytest.param(block, id=f"{page.stem}-{index}") for index, block in enumerate(blocks))


@pytest.mark.parametrize("command", COMMANDS)
def test_it_lists_every_flag_with_its_default(command):
    flags = {flag.opts[0]: written(flag.default) for flag in COMMANDS[command].params if flag.opts[0].startswith("-")}
    assert defaults(f"lsb-cbf {command}") == flags


def test_it_lists_no_command_that_is_gone():
    assert set(re.findall(r"^### lsb-cbf (\w+)", REFERENCE, re.MULTILINE)) == set(COMMANDS)


def test_it_lists_the_keys_of_a_run_s_json():
    run = subprocess.run([*LSB_CBF, "run", "--json", "--world=crowd", "--time-limit=1"], capture_output=True)
    report = json.loads(run.stdout)
    assert list(table("JSON of a run")) == list(report)


def test_it_lists_every_state_and_cause():
    assert list(table("State")) == [state.value for state in api.State]
    assert list(table("Cause")) == [cause.value for cause in api.Cause]


def test_it_lists_every_key_of_every_file_with_its_default():
    facts = {field.name: written(field.default) for field in dataclasses.fields(api.Robot)[1:]}
    version = {"version": str(FORMAT_VERSION)}
    assert defaults("Robot file") == dict.fromkeys(ROBOT_KEYS, "") | facts | version
    assert defaults("World file") == dict.fromkeys(WORLD_KEYS, "") | version
    listed = defaults("Nav2 map")
    assert tuple(listed) == nav2_map.MAP_KEYS
    assert float(listed["free_thresh"]) == nav2_map.DEFAULT_FREE_THRESH
    assert float(listed["occupied_thresh"]) == nav2_map.DEFAULT_OCCUPIED_THRESH


def test_the_ranges_of_a_robot_file_are_those_that_are_enforced():
    for name in (field.name for field in dataclasses.fields(api.Robot)[1:] if field.name != "drive"):
        drive = next((facts for facts in DRIVES.values() if name in facts), DRIVES["car"])
        with pytest.raises(api.InputError, match=f"give {table('Robot file')[name][1]} "):
            api.Robot(api.Footprint.disc(1), **drive | {name: -1})


def test_it_lists_every_public_name_and_every_member_of_the_navigator_and_of_a_step():
    assert sorted(name.partition("(")[0] for name in table("Names")) == sorted(api.__all__)
    members = {name.partition("(")[0] for name in table("Members") if name.startswith("Navigator.")}
    assert members == {f"Navigator.{name}" for name in vars(api.Navigator) if not name.startswith("_")}
    assert list(table("Step")) == [field.name for field in dataclasses.fields(api.Step)]


@pytest.mark.parametrize("call", [name for name in table("Names") | table("Members") if "(" in name])
def test_each_signature_is_the_real_one(call):
    name = call.partition("(")[0]
    parameters = inspect.signature(operator.attrgetter(name)(api)).parameters
    assert call == f"{name}({', '.join(word for word in parameters if word != 'self')})"


@pytest.mark.parametrize("code", list(examples("python")))
def test_each_python_example_in_the_docs_runs(code, tmp_path):
    shutil.copy(shipped.robot_file("cross"), tmp_path / "robot.yaml")
    shutil.copy(shipped.maze_file(), tmp_path / "world.yaml")
    (tmp_path / "models").symlink_to(shipped.share_dir() / "models")
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("text", [one for one in examples("yaml") if re.search("footprint:|bounds:", one.values[0])])
def test_each_robot_and_world_file_in_the_docs_loads(text, tmp_path):
    (path := tmp_path / "example.yaml").write_text(text, encoding="utf-8")
    load, kind = (api.load_robot, api.Robot) if "footprint:" in text else (api.load_world, api.World)
    assert isinstance(load(path), kind)
