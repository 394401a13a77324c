"""docs/reference.md says what the nodes do."""

import re
from importlib import import_module

import pytest
from nodes.network import Network
from nodes.probe import Probe
from nodes.processes import NODE
from rclpy.node import NodeNameNonExistentError
from reference import defaults, table, written

from lsb_cbf_controller.files import shipped, tree
from lsb_cbf_controller.files.occupancy import MAX_CELLS
from lsb_cbf_controller.geometry.footprint import MAX_REACH, MAX_VERTICES
from lsb_cbf_controller.geometry.rings import MAX_COORDINATE
from lsb_cbf_controller.geometry.world import MAX_EDGES
from lsb_cbf_controller.nodes.clearance_server.node import MAX_BATCH
from lsb_cbf_controller.nodes.launching.graphs import GRAPHS
from lsb_cbf_controller.nodes.plumbing.laser import MAX_BEAMS
from lsb_cbf_controller.nodes.plumbing.maps import MAX_PATCHES
from lsb_cbf_controller.perception.surroundings import MAX_SCANS
from lsb_cbf_controller.trip.goals import MAX_GOALS

NODES = ("controller", "clearance_server", "simulator")
STOCK = re.compile(
    r"/clock|rosout|parameter|get_type_description|logger_levels|/_action/(?!send_goal)|navigate_to_pose|map_updates"
)
"""What every node has, the inner parts of an action, and what depends on nav2_msgs or map_msgs being installed."""


@pytest.mark.parametrize("graph", GRAPHS)
def test_it_lists_every_launch_argument_with_its_default(graph):
    declared = {argument.name: argument.default for argument in GRAPHS[graph].arguments}
    simulated = {} if graph == "navigation" else defaults("Both simulations")
    assert defaults(graph) | simulated | defaults("Every graph") == declared


@pytest.mark.parametrize("node", [*NODES, "viewer"])
def test_it_lists_every_parameter_with_its_default_and_range(node):
    declared = {
        one.name: ["" if one.live else written(one.default), "" if one.low is None else f"{one.low:g} to {one.high:g}"]
        for one in import_module(f"lsb_cbf_controller.nodes.{node}.node").PARAMETERS
    }
    assert {name: cells[:2] for name, cells in table(node).items()} == declared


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


def test_the_limits_are_those_in_the_code():
    scene = [MAX_VERTICES, MAX_REACH, MAX_COORDINATE, MAX_GOALS, MAX_CELLS, MAX_EDGES]
    inputs = [MAX_BATCH, MAX_SCANS, MAX_BEAMS, MAX_PATCHES]
    files = [tree.MAX_FILE_BYTES / 2**20, tree.MAX_VALUES, tree.MAX_DEPTH]
    assert [int(limit.replace(",", "")) for limit in defaults("Limits").values()] == [*scene, *files, *inputs]
