"""Names, types and QoS. A name goes into the launch line only where no other could be meant."""

from __future__ import annotations

import os

from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import ReliabilityPolicy
from sensor_msgs.msg import LaserScan, PointCloud2

from lsb_cbf_controller.nodes.doctor.findings import Findings, fix, fixes, note, ok
from lsb_cbf_controller.nodes.doctor.launch import Launch
from lsb_cbf_controller.nodes.plumbing import wiring

_RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
_UNNAMED = "_NODE_NAME_UNKNOWN_"
"""A node's name is discovered after its topics."""


def is_all_there(node: Node, launch: Launch) -> bool:
    """Whether each input has been discovered, and something that takes commands."""
    ends = [wiring.publishers(node, topic, kind) for topic, kind, _ in _inputs(launch)]
    ends.append(node.get_subscriptions_info_by_topic(launch.topic("cmd_vel")))
    return all(infos and all(info.node_name != _UNNAMED for info in infos) for infos in ends)


def nobody_there(node: Node) -> str:
    reach = "LOCALHOST" if os.environ.get("ROS_LOCALHOST_ONLY") == "1" else os.environ.get(_RANGE, "SUBNET")
    return (
        f"no other node was found with ROS_DOMAIN_ID={node.context.get_domain_id()} and {_RANGE}={reach}; "
        "start the robot's drivers, and export the robot's domain, and SUBNET for a robot on another computer"
    )


def robots(node: Node, launch: Launch) -> list[str]:
    """The namespaces that hold a whole robot, if the launch's does not and the user has named none."""
    if launch.settings["namespace"] or wiring.publishers(node, launch.topic("odom"), Odometry):
        return []
    spaces = [topic.removesuffix("/odom") for topic in wiring.offered(node, Odometry) if topic.endswith("/odom")]
    return [space[1:] for space in spaces if space and wiring.publishers(node, f"{space}/scan", LaserScan)]


def inputs(node: Node, launch: Launch) -> Findings:
    for topic, kind, argument in _inputs(launch):
        advice = wiring.input_advice(node, topic, kind, argument)
        if advice and argument.endswith("_topic") and (only := _only(node, launch, wiring.offered(node, kind), kind)):
            yield launch.amend(argument, only, f"{advice.partition(';')[0]}; set {argument}:={only}")
        else:
            yield from fixes(advice)
    for topic, kind, _ in _inputs(launch):
        if infos := wiring.publishers(node, topic, kind):
            offers = sorted({f"{info.node_name} ({_reliability(info.qos_profile.reliability)})" for info in infos})
            yield ok(f"{topic} is {infos[0].topic_type}, from {' and '.join(offers)}")
    yield from fixes(wiring.rival_advice(node, launch.topic("odom")))


def commands(node: Node, launch: Launch) -> Findings:
    names = [name for name in wiring.commanded(node) if "cmd_vel" in name]
    if not node.count_subscribers(topic := launch.topic("cmd_vel")) and (only := _only(node, launch, names, None)):
        yield launch.amend("cmd_vel_topic", only, f"nothing listens to {topic}; set cmd_vel_topic:={only}")
    topic, stamped = launch.topic("cmd_vel"), launch.settings["enable_stamped_cmd_vel"]
    infos = node.get_subscriptions_info_by_topic(topic)
    if {info.topic_type for info in infos} == {wiring.command_type(not stamped)}:
        advice, stamped = wiring.command_advice(node, topic, stamped), not stamped
        yield launch.amend("enable_stamped_cmd_vel", str(stamped).lower(), advice)
    if advice := wiring.command_advice(node, topic, stamped):
        yield fix(advice)
    else:
        yield ok(f"{topic} is {wiring.command_type(stamped)}, to {' and '.join(sorted({i.node_name for i in infos}))}")
    if others := sorted({info.node_name for info in node.get_publishers_info_by_topic(topic)}):
        yield note(f"{topic} is published by {' and '.join(others)} already; only one may speak while the robot drives")


def unused_sensors(node: Node, launch: Launch) -> Findings:
    for kind, used, argument in (
        (LaserScan, launch.scan_topics, "scan_topics"),
        (PointCloud2, launch.cloud_topics, "cloud_topics"),
    ):
        names = [name for name in _within(launch, wiring.offered(node, kind)) if name not in used]
        if names := [name for name in names if not name.endswith("/controller/scan_points")][:3]:
            both = ",".join([*filter(node.count_publishers, used), *names])
            yield note(f"not used: {', '.join(names)}; for more sensors on this robot, set {argument}:={both}")


def _inputs(launch: Launch) -> list[tuple[str, type, str]]:
    """Each topic, its type, and the argument that names it."""
    scan_argument = "scan_topic" if launch.settings["scan_topics"] == "scan" else "scan_topics"
    return [
        (launch.topic("odom"), Odometry, "odom_topic"),
        *((topic, LaserScan, scan_argument) for topic in launch.scan_topics),
        *((topic, PointCloud2, "cloud_topics") for topic in launch.cloud_topics),
    ]


def _only(node: Node, launch: Launch, names: list[str], kind: type | None) -> str:
    """The one name there is, unless it stands beside other odometry than ours, and so may be another robot's."""
    if len(names := _within(launch, names)) != 1:
        return ""
    rival = names[0].rpartition("/")[0] + "/odom"
    is_foreign = kind is not Odometry and rival != launch.topic("odom") and wiring.publishers(node, rival, Odometry)
    return "" if is_foreign else names[0]


def _within(launch: Launch, names: list[str]) -> list[str]:
    return [name for name in names if name.startswith(launch.namespace.rstrip("/") + "/")]


def _reliability(policy: ReliabilityPolicy) -> str:
    return "best-effort" if policy == ReliabilityPolicy.BEST_EFFORT else "reliable"
