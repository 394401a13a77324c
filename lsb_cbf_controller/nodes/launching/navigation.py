"""The graph for a user's own base."""

from __future__ import annotations

from dataclasses import replace

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.nodes.launching.arguments import Given, Value, file_path, robot_path, ros_name, switches
from lsb_cbf_controller.nodes.launching.params_file import is_for_nav2, with_params_file
from lsb_cbf_controller.nodes.launching.spec import NodeSpec
from lsb_cbf_controller.nodes.launching.stack import stack

TOPICS = ("odom", "scan", "cmd_vel")
_OWN_TF = ("-r", "/tf:=tf", "-r", "/tf_static:=tf_static")
"""tf2_ros listens on absolute names, which a namespace does not move."""


def navigation(given: Given) -> list[NodeSpec]:
    if not given["robot"] and is_for_nav2(given):
        given = {**given, "robot": file_path(given, "params_file")}
    if not given["robot"]:
        raise InputError("robot: it is not set; give your robot's file as robot:=FILE")
    scene = {"robot": robot_path(given), "map": file_path(given, "map")}
    namespace = ros_name("namespace", given["namespace"]).lstrip("/")
    names = [*(["-r", f"__ns:=/{namespace}"] if namespace else []), *_remaps(given)]
    rviz_options = _OWN_TF if namespace and given["shared_tf"] == "false" else ()
    clock = switches(given, "use_sim_time")
    nodes = stack(given, scene, file_path(given, "model"), _settings(given), rviz_options)
    return [
        replace(node, parameters={**node.parameters, **clock}, ros_options=(*names, *node.ros_options))
        for node in with_params_file(given, nodes, namespace)
    ]


def _settings(given: Given) -> dict[str, Value]:
    """Those of the controller's parameters that were given."""
    settings = switches(given, "enable_stamped_cmd_vel", "allow_unknown")
    for name in ("scan_topics", "cloud_topics"):
        # Also as the list that a parameter file would have.
        if topics := given[name].strip("[]").replace(",", " ").split():
            settings[name] = ",".join(ros_name(name, topic) for topic in topics)
    return settings


def _remaps(given: Given) -> list[str]:
    """Only those that change a name. The first rule for a name wins, and a parent launch file's come after ours."""
    names = {topic: ros_name(f"{topic}_topic", given[f"{topic}_topic"]) for topic in TOPICS}
    return [word for topic, name in names.items() if name not in ("", topic) for word in ("-r", f"{topic}:={name}")]
