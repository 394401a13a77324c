"""The ROS interface of the first release.

Later releases may add arguments and parameters. They may not add a field to a message: that changes its type's hash,
and nodes that were built against the release stop hearing it.
"""

from importlib import import_module

import pytest
from lsb_cbf_msgs.action import Navigate
from lsb_cbf_msgs.msg import Status
from lsb_cbf_msgs.srv import GetClearance

from lsb_cbf_controller.nodes.launching.graphs import GRAPHS

BOTH = "robot model rviz controller scan params_file viewer viewer_host viewer_port"
ARGUMENTS = {
    "maze_sim": f"{BOTH} autostart",
    "navigation": f"{BOTH} map namespace use_sim_time enable_stamped_cmd_vel odom_topic scan_topic cmd_vel_topic",
}
PARAMETERS = {
    "controller": {
        str: "robot map map_frame base_frame controller model",
        bool: "scan enable_stamped_cmd_vel",
        float: "xy_goal_tolerance yaw_goal_tolerance odom_timeout scan_timeout transform_timeout speed_limit margin",
    },
    "clearance_server": {str: "model robot map"},
    "simulator": {
        str: "robot world start goal",
        bool: "enable_stamped_cmd_vel",
        float: "command_timeout range_max",
        int: "beams",
    },
    "viewer": {str: "robot map host", int: "port"},
}
FIELDS = {
    Status: {
        "header": "std_msgs/Header",
        "goal_count": "uint32",
        "state": "string",
        "cause": "string",
        "reason": "string",
        "fault": "string",
        "pose": "geometry_msgs/Pose",
        "command": "geometry_msgs/Twist",
        "clearance": "double",
        "remaining": "double",
        "waypoints_left": "uint32",
        "guarded": "boolean",
        "source": "string",
        "source_reason": "string",
        "balls": "uint32",
        "learned_balls": "uint32",
    },
    GetClearance.Request: {"poses": "sequence<double>", "fingerprint": "string"},
    GetClearance.Response: {
        "values": "sequence<double>",
        "gradients": "sequence<double>",
        "error_bound": "double",
        "error": "string",
    },
    Navigate.Goal: {"poses": "sequence<geometry_msgs/PoseStamped>"},
    Navigate.Result: {"outcome": "string", "cause": "string", "reason": "string"},
    Navigate.Feedback: {"status": "lsb_cbf_msgs/Status"},
}
CONSTANTS = {
    "STATE": "idle planning driving braking waiting reached refused stuck canceled",
    "CAUSE": """none invalid_goal start_in_contact goal_in_obstacle goal_in_unknown goal_outside no_passage
        search_budget blocked no_progress no_transform preempted shutdown""",
}


@pytest.mark.parametrize("graph", ARGUMENTS)
def test_a_graph_keeps_its_arguments(graph):
    assert set(ARGUMENTS[graph].split()) <= {argument.name for argument in GRAPHS[graph].arguments}


@pytest.mark.parametrize("node", PARAMETERS)
def test_a_node_keeps_its_parameters_and_their_types(node):
    released = {(name, kind) for kind, names in PARAMETERS[node].items() for name in names.split()}
    declared = import_module(f"lsb_cbf_controller.nodes.{node}.node").PARAMETERS
    assert released <= {(one.name, type(one.default)) for one in declared}


@pytest.mark.parametrize("message", FIELDS, ids=lambda message: message.__name__)
def test_a_message_has_exactly_its_released_fields_in_their_order(message):
    assert list(message.get_fields_and_field_types().items()) == list(FIELDS[message].items())


@pytest.mark.parametrize("prefix", CONSTANTS)
def test_the_status_keeps_its_constants(prefix):
    words = CONSTANTS[prefix].split()
    assert [getattr(Status, f"{prefix}_{word.upper()}") for word in words] == words
