"""Finds the mistakes in the ROS graph that would otherwise leave a robot standing without a word.

Each check takes a topic's full name, and returns what to change, or nothing when all is well.
"""

from __future__ import annotations

import re
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy

from lsb_cbf_controller.nodes.plumbing.contract import STICK_TOPIC

_TOPIC = re.compile(r"(/[A-Za-z_]\w*)+", re.ASCII)
"""A DDS program that is not ROS can announce other names, which rclpy refuses to look up."""


def command_type(stamped: bool) -> str:
    return "geometry_msgs/msg/TwistStamped" if stamped else "geometry_msgs/msg/Twist"


def publishers(node: Node, topic: str, kind: type) -> list[Any]:
    """The endpoints that publish this type on a topic."""
    return [info for info in node.get_publishers_info_by_topic(topic) if info.topic_type == _type_name(kind)]


def offered(node: Node, kind: type) -> list[str]:
    """The topics on which this type is published."""
    return [topic for topic in _topics(node, {_type_name(kind)}) if publishers(node, topic, kind)]


def commanded(node: Node) -> list[str]:
    """The topics on which something other than a controller of ours takes twists."""
    return [
        topic
        for topic in _topics(node, {command_type(True), command_type(False)})
        if node.count_subscribers(topic) and not topic.endswith(f"/{STICK_TOPIC}")
    ]


def command_advice(node: Node, topic: str, stamped: bool) -> str:
    """Whether the base hears commands of this type."""
    ours, other = command_type(stamped), command_type(not stamped)
    listeners = node.get_subscriptions_info_by_topic(topic)
    names = {info.topic_type: info.node_name for info in listeners}
    if other in names:
        switch = f"enable_stamped_cmd_vel:={str(not stamped).lower()}"
        return f"{names[other]} takes {other} on {topic}, but {ours} is sent; set {switch}"
    if ours not in names:
        problem = f"{topic} is taken as {min(names)}, not {ours}" if names else f"nothing listens to {topic}"
        return f"{problem}; {_suggestion(commanded(node), topic, 'cmd_vel_topic')}"
    for info in listeners:
        if info.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL:
            return f"{info.node_name} would not hear {topic}, as it asks for transient-local QoS; make that volatile"
    return ""


def input_advice(node: Node, topic: str, kind: type, argument: str) -> str:
    """Whether an input has a publisher of its type. `argument` is the setting that names the topic."""
    wanted, types = _type_name(kind), {info.topic_type for info in node.get_publishers_info_by_topic(topic)}
    if wanted in types:
        return ""
    problem = f"{topic} carries {min(types)}, not {wanted}" if types else f"nothing publishes {topic}"
    without = ", or set scan:=false to drive without a lidar" if argument == "scan_topic" else ""
    return f"{problem}; {_suggestion(offered(node, kind), topic, argument)}{without}"


def rival_advice(node: Node, topic: str) -> str:
    """Whether a topic that can have only one source, as odometry, has no more."""
    names = sorted(info.node_name for info in node.get_publishers_info_by_topic(topic))
    if len(names) < 2:
        return ""
    return f"{topic} is published by both {names[0]} and {names[1]}; stop one, or give it another topic"


def latch_advice(node: Node, topic: str) -> str:
    """Whether each publisher of what is sent only once keeps it for late subscribers. No other matches ours."""
    for info in node.get_publishers_info_by_topic(topic):
        offer = info.qos_profile
        if offer.durability == DurabilityPolicy.VOLATILE or offer.reliability == ReliabilityPolicy.BEST_EFFORT:
            return f"{topic} from {info.node_name} is not heard; make its QoS reliable and transient-local"
    return ""


def clock_advice(node: Node, simulated: bool) -> str:
    """Whether `use_sim_time` agrees with the graph."""
    has_clock = node.count_publishers("/clock") > 0
    if has_clock and not simulated:
        return "/clock is published but not followed; in a simulator, set use_sim_time:=true"
    return "nothing publishes /clock; on a real robot, set use_sim_time:=false" if simulated and not has_clock else ""


def _type_name(kind: type) -> str:
    return f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"


def _topics(node: Node, kinds: set[str]) -> list[str]:
    listed = node.get_topic_names_and_types()
    return sorted(name for name, types in listed if kinds & set(types) and _TOPIC.fullmatch(name))


def _suggestion(names: list[str], topic: str, argument: str) -> str:
    if others := [name for name in names if name != topic]:
        return "try " + " or ".join(f"{argument}:={name}" for name in others[:3])
    return f"start the driver, check ROS_DOMAIN_ID and ROS_AUTOMATIC_DISCOVERY_RANGE, or set {argument}"
