import subprocess
import sys

import pytest
import rclpy
import yaml
from lsb_cbf_msgs.msg import Status
from nodes.network import Network

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files.shipped import share_dir
from lsb_cbf_controller.nodes.controller import node as controller
from lsb_cbf_controller.nodes.launching.graphs import GRAPHS
from lsb_cbf_controller.status import Cause, State


def executables(graph, **given):
    return {node.executable for node in GRAPHS[graph].nodes({"rviz": "false", **given})}


def parameters(graph, **given):
    return {node.executable: node.parameters for node in GRAPHS[graph].nodes({"rviz": "false", **given})}


def test_the_server_runs_only_when_there_is_a_model_for_it():
    model = str(share_dir() / "models" / "maze_cross.onnx")
    assert executables("navigation", robot="cross") == {"controller"}
    assert executables("navigation", robot="cross", model=model) == {"controller", "clearance_server"}
    assert executables("maze_sim", model="none", viewer="True") == {"controller", "simulator", "viewer"}


def test_faulty_hardware_goes_to_the_simulator_and_makes_the_controller_use_its_scans():
    nodes = parameters("maze_sim", hardware="Hobby", seed="7")
    assert (nodes["simulator"]["hardware"], nodes["simulator"]["seed"]) == ("hobby", 7)
    assert nodes["controller"]["scan"] is True
    assert parameters("maze_sim", hardware="ideal", scan="false")["controller"]["scan"] is False


def test_allow_unknown_goes_to_the_controller_as_a_boolean():
    assert parameters("navigation", robot="cross", allow_unknown="True")["controller"]["allow_unknown"] is True
    assert parameters("navigation", robot="cross", allow_unknown="false")["controller"]["allow_unknown"] is False


def test_what_is_not_given_is_left_to_the_parameter_file():
    assert parameters("maze_sim")["simulator"].keys().isdisjoint({"hardware", "seed"})
    assert parameters("navigation", robot="cross")["controller"].keys() == {"robot"}
    assert parameters("navigation", robot="cross", viewer="true")["viewer"].keys() == {"robot"}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"hardware": "cheap"}, "give ideal or hobby or industrial or skid-steer"),
        ({"hardware": "hobby", "scan": "False"}, "hardware:=hobby needs its lidar"),
        ({"seed": "-1"}, "seed:=-1 .* whole number"),
        ({"seed": "9" * 5000}, "whole number"),
    ],
)
def test_hardware_that_cannot_be_simulated_is_refused_with_its_fix(given, words):
    with pytest.raises(InputError, match=words):
        parameters("maze_sim", **given)


@pytest.mark.parametrize(("distribution", "old_switch"), [("humble", "1"), ("", "1"), ("jazzy", None)])
def test_the_simulation_stays_on_this_machine_by_the_variable_that_its_ros_reads(monkeypatch, distribution, old_switch):
    monkeypatch.setenv("ROS_DISTRO", distribution)
    for node in GRAPHS["maze_sim"].nodes({}):
        assert node.environment["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
        assert node.environment["ROS_STATIC_PEERS"] == node.environment["ROS_DISCOVERY_SERVER"] == ""
        assert node.environment.get("ROS_LOCALHOST_ONLY") == old_switch
    assert not any(node.environment for node in GRAPHS["maze_sim"].nodes({"localhost_only": "false"}))


def test_another_world_brings_its_own_trip_and_not_the_mazes_model(room):
    crowd = parameters("maze_sim", world="crowd")
    assert crowd.keys() == {"controller", "simulator"}
    assert crowd["simulator"]["world"] == crowd["controller"]["map"] == str(share_dir() / "config/worlds/crowd.yaml")
    assert (crowd["simulator"]["start"], crowd["simulator"]["goal"]) == ("0.7,3.0,0.0", "9.3,3.0,0.0")
    own = parameters("maze_sim", world=str(room), start="1,1,0")["simulator"]
    assert (own["world"], own["start"], own["goal"]) == (str(room), "1,1,0", "")


@pytest.mark.parametrize("graph", ["navigation", "maze_sim"])
def test_patience_and_record_go_to_the_controller_as_a_number_and_a_whole_path(tmp_path, monkeypatch, graph):
    monkeypatch.chdir(tmp_path)
    given = parameters(graph, robot="cross", patience="40", record="run.mcap")["controller"]
    assert (given["patience"], given["record"]) == (40.0, str(tmp_path / "run.mcap"))
    assert "record" not in parameters(graph, robot="cross", record="False")["controller"]


def test_the_sensors_topics_go_to_the_controller_with_or_without_brackets():
    given = parameters("navigation", robot="cross", scan_topics="[front, /rear]", cloud_topics="a/points,b")
    assert (given["controller"]["scan_topics"], given["controller"]["cloud_topics"]) == ("front,/rear", "a/points,b")


@pytest.fixture
def as_launched(tmp_path):
    """A real node with the command line of a launched one. A parent launch file's rules follow ours."""
    with Network(tmp_path) as network:

        def start(executable, from_parent=(), **given):
            (spec,) = (n for n in GRAPHS["navigation"].nodes({"robot": "cross", **given}) if n.executable == executable)
            words = [*spec.arguments(), "--ros-args", *from_parent]
            node = rclpy.create_node(
                executable,
                context=network.context,
                cli_args=words,
                automatically_declare_parameters_from_overrides=True,
            )
            network.executor.add_node(node)
            return node

        yield start


@pytest.mark.parametrize(
    ("namespace", "section"), [("", "controller"), ("r1", "/**/controller"), ("a/b", "/a/b/controller")]
)
def test_arguments_override_every_section_of_the_parameter_file(as_launched, tmp_path, robot, namespace, section):
    own = {"scan": True, "enable_stamped_cmd_vel": False, "odom_timeout": 2.0}
    sections = {"/**": {"ros__parameters": {"scan_timeout": 3.0}}, section: {"ros__parameters": own}}
    (file := tmp_path / "parameters.yaml").write_text(yaml.safe_dump(sections, sort_keys=False))
    given = {"scan": "false", "enable_stamped_cmd_vel": "true", "robot": str(robot), "patience": "1e-5"}
    node = as_launched("controller", params_file=str(file), namespace=namespace, **given)
    values = [node.get_parameter(name).value for name in (*given, "odom_timeout", "scan_timeout")]
    assert values == [False, True, str(robot), 1e-5, 2.0, 3.0]


def test_a_parent_launch_file_can_remap_the_topics_that_no_argument_names(as_launched):
    rules = ["-r", "cmd_vel:=mux/navigation", "-r", "odom:=filtered", "-r", "scan:=theirs"]
    node = as_launched("controller", rules, scan_topic="ours")
    assert [*map(node.resolve_topic_name, ("cmd_vel", "odom", "scan"))] == ["/mux/navigation", "/filtered", "/ours"]


@pytest.mark.parametrize(("shared", "root"), [("false", "/r1"), ("true", "")])
def test_rviz_in_a_namespace_reads_the_robots_own_tf_unless_tf_is_shared(
    as_launched, tmp_path, monkeypatch, shared, root
):
    (tmp_path / "rviz2").touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("DISPLAY", ":0")
    node = as_launched("rviz2", namespace="r1", rviz="true", shared_tf=shared)
    assert [*map(node.resolve_topic_name, ("/tf", "/tf_static"))] == [f"{root}/tf", f"{root}/tf_static"]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"robot": ""}, "robot:=FILE"),
        ({"robot": "hexagon"}, "one of cross, forklift, mecanum, rectangle, triangle"),
        ({"map": "nowhere.yaml"}, "map: there is no file"),
        ({"scann": "false"}, "did you mean scan"),
        ({"scan": "maybe"}, "give true or false"),
        ({"allow_unknown": "yes"}, "give true or false"),
        ({"namespace": "1st robot"}, "not a ROS name"),
        ({"viewer": "true", "viewer_port": "http"}, "port number"),
        ({"patience": "nan"}, "patience:=nan .* give a number"),
        ({"record": "nowhere/run.mcap"}, "record: .* a folder that exists"),
        ({"record": "true"}, "record:=true .* give the file"),
        ({"cloud_topics": "points,3d"}, "cloud_topics: '3d' is not a ROS name"),
    ],
)
def test_a_bad_launch_argument_is_refused_with_its_fix(given, words):
    with pytest.raises(InputError, match=words):
        GRAPHS["navigation"].nodes({"robot": "cross", **given})


def test_the_graphs_load_in_a_python_without_the_numerical_libraries():
    script = (
        "import sys; sys.modules.update(dict.fromkeys(['numpy', 'casadi', 'shapely', 'onnxruntime']));"
        "import lsb_cbf_controller.cli.main;"
        "from lsb_cbf_controller.nodes.launching.graphs import GRAPHS;"
        "print(len(GRAPHS['maze_sim'].nodes({'rviz': 'false'})))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "3\n"


@pytest.mark.parametrize("node", ["clearance_server", "viewer"])
def test_a_node_that_runs_no_kernel_loads_no_compiler(node):
    script = f"import sys, lsb_cbf_controller.nodes.{node}.node; print('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\n"


def test_the_parameter_file_shows_the_controllers_defaults():
    shown = yaml.safe_load((share_dir() / "config" / "parameters.yaml").read_text())["/**/controller"][
        "ros__parameters"
    ]
    assert shown.items() <= {parameter.name: parameter.default for parameter in controller.PARAMETERS}.items()


@pytest.mark.parametrize(("prefix", "names"), [("STATE_", State), ("CAUSE_", Cause)])
def test_the_status_message_has_a_constant_for_each_state_and_cause(prefix, names):
    constants = {name: getattr(Status, name) for name in dir(Status) if name.startswith(prefix)}
    assert constants == {prefix + member.name: member.value for member in names}
