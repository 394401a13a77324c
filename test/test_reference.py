"""docs/reference.md says what the code does, and the examples in the docs work."""

import dataclasses
import inspect
import json
import operator
import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
import typer
from nodes.network import Network
from nodes.probe import Probe
from nodes.processes import LSB_CBF, NODE
from rclpy.node import NodeNameNonExistentError

import lsb_cbf_controller as api
from lsb_cbf_controller.cli.main import app
from lsb_cbf_controller.files import nav2_map, shipped, tree
from lsb_cbf_controller.files.fields import FORMAT_VERSION
from lsb_cbf_controller.files.occupancy import MAX_CELLS
from lsb_cbf_controller.files.robot import ROBOT_KEYS
from lsb_cbf_controller.files.world import WORLD_KEYS
from lsb_cbf_controller.geometry.footprint import MAX_REACH, MAX_VERTICES
from lsb_cbf_controller.geometry.rings import MAX_COORDINATE
from lsb_cbf_controller.geometry.world import MAX_EDGES
from lsb_cbf_controller.nodes.clearance_server.node import MAX_BATCH
from lsb_cbf_controller.nodes.launching.graph import GRAPHS
from lsb_cbf_controller.trip.goals import MAX_GOALS

ROOT = Path(__file__).parents[1]
REFERENCE = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
COMMANDS = typer.main.get_command(app).commands
NODES = ("controller", "clearance_server", "simulator")
STOCK = re.compile(
    r"/clock|rosout|parameter|get_type_description|logger_levels|/_action/(?!send_goal)|navigate_to_pose"
)
"""What every node has, the inner parts of an action, and what depends on Nav2's being installed."""


def table(heading):
    """The first table under a heading, as {first cell: other cells}, without backticks."""
    section = re.split(rf"^#+ {re.escape(heading)}\n", REFERENCE, flags=re.MULTILINE)[1]
    lines = re.search(r"(^\|.*\n)+", section, re.MULTILINE)[0].replace("`", "").splitlines()[2:]
    return {first: rest for first, *rest in ([cell.strip() for cell in line[1:-1].split("|")] for line in lines)}


def defaults(heading):
    return {name: cells[0] for name, cells in table(heading).items()}


def written(value):
    """A default as the reference writes it."""
    value = getattr(value, "value", value)
    return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value).lower()


def examples(language):
    for page in [*ROOT.glob("README.md"), *sorted((ROOT / "docs").glob("*.md"))]:
        blocks = re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
        yield from (pytest.param(block, id=f"{page.stem}-{index}") for index, block in enumerate(blocks))


@pytest.mark.parametrize("graph", GRAPHS)
def test_it_lists_every_launch_argument_with_its_default(graph):
    declared = {argument.name: argument.default for argument in GRAPHS[graph].arguments}
    assert defaults(graph) | defaults("Both graphs") == declared


@pytest.mark.parametrize("node", [*NODES, "viewer"])
def test_it_lists_every_parameter_with_its_default_and_range(node):
    declared = {
        one.name: ["" if one.live else written(one.default), "" if one.low is None else f"{one.low:g} to {one.high:g}"]
        for one in import_module(f"lsb_cbf_controller.nodes.{node}.node").PARAMETERS
    }
    assert {name: cells[:2] for name, cells in table(node).items()} == declared


@pytest.mark.parametrize("command", COMMANDS)
def test_it_lists_every_flag_with_its_default(command):
    flags = {flag.opts[0]: written(flag.default) for flag in COMMANDS[command].params if flag.opts[0].startswith("-")}
    assert defaults(f"lsb-cbf {command}") == flags


def test_it_lists_no_command_that_is_gone():
    assert set(re.findall(r"^### lsb-cbf (\w+)", REFERENCE, re.MULTILINE)) == set(COMMANDS)


def test_it_lists_the_keys_of_a_run_s_json():
    report = json.loads(subprocess.check_output([*LSB_CBF, "run", "--json", "--time-limit=60", "--goal=0.6,4"]))
    assert list(table("JSON of a run")) == list(report)


def wiring(probe):
    """Each (name, type, node, role) of the running nodes."""
    queries = {
        "from": probe.get_publisher_names_and_types_by_node,
        "to": probe.get_subscriber_names_and_types_by_node,
        "serves": probe.get_service_names_and_types_by_node,
    }
    try:
        return {
            (name[1:].removesuffix("/_action/send_goal"), re.sub(r"/\w+/", "/", kind).removesuffix("_SendGoal"), *end)
            for end in ((node, role) for node in NODES for role in queries)
            for name, (kind, *_) in queries[end[1]](end[0], "/")
            if not STOCK.search(name)
        }
    except NodeNameNonExistentError:
        return set()


def test_it_lists_every_topic_service_and_action_of_the_running_nodes(tmp_path):
    listed = {(name, kind, node, "serves") for name, (kind, node, _) in table("Services and actions").items()}
    for name, (kind, sources, sinks, _) in table("Topics").items():
        listed |= {(name, kind, node, "from") for node in sources.split()}
        listed |= {(name, kind, node, "to") for node in sinks.split()}
    settings = ["robot:=cross", f"world:={shipped.maze_file()}", "start:=0.5,4.7,0", "goal:=0.6,4"]
    with Network(tmp_path) as network:
        probe = Probe(network)
        # With no /clock the controller is never ready, so the simulator keeps the topics that its first goal needs.
        network.launch("navigation", robot="cross", model=shipped.model_files()[0], use_sim_time=True)
        simulator = [*NODE, "simulator", "--ros-args"]
        network.start([*simulator, *(word for setting in settings for word in ("-p", setting))])
        network.until(lambda: probe.statuses and len(wiring(probe)) >= len(listed))
        assert wiring(probe) == listed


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
    for name in (field.name for field in dataclasses.fields(api.Robot)[1:]):
        with pytest.raises(api.InputError, match=f"give {table('Robot file')[name][1]} "):
            api.Robot(api.Footprint.disc(1), **{name: -1})


def test_the_limits_are_those_in_the_code():
    scene = [MAX_VERTICES, MAX_REACH, MAX_COORDINATE, MAX_GOALS, MAX_CELLS, MAX_EDGES]
    files = [tree.MAX_FILE_BYTES / 2**20, tree.MAX_VALUES, tree.MAX_DEPTH]
    assert [int(limit.replace(",", "")) for limit in defaults("Limits").values()] == [*scene, *files, MAX_BATCH]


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


@pytest.mark.parametrize("code", examples("python"))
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
