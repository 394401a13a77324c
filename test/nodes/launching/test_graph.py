import subprocess
import sys

import pytest
import yaml
from lsb_cbf_msgs.msg import Status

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


def test_the_simulation_stays_on_this_machine():
    ranges = {node.environment["ROS_AUTOMATIC_DISCOVERY_RANGE"] for node in GRAPHS["maze_sim"].nodes({})}
    assert ranges == {"LOCALHOST"}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"robot": ""}, "robot:=FILE"),
        ({"robot": "hexagon"}, "one of cross, rectangle, triangle"),
        ({"map": "nowhere.yaml"}, "map: there is no file"),
        ({"scann": "false"}, "did you mean scan"),
        ({"scan": "maybe"}, "give true or false"),
        ({"allow_unknown": "yes"}, "give true or false"),
        ({"namespace": "1st robot"}, "not a ROS name"),
        ({"viewer": "true", "viewer_port": "http"}, "port number"),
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
