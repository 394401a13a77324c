"""Finds the mistakes in the ROS graph that would otherwise leave a robot standing without a word.

Each check takes a topic's full name, and returns what to change, or nothing when all is well.
"""

from __future__ import annotations

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy

_PLAIN, _STAMPED = "geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped"


def command_advice(node: Node, topic: str, stamped: bool) -> str:
    """Whether the base hears commands of this type."""
    ours, other = (_STAMPED, _PLAIN) if stamped else (_PLAIN, _STAMPED)
    listeners = {info.topic_type: info.node_name for info in node.get_subscriptions_info_by_topic(topic)}
    if other in listeners:
        switch = f"enable_stamped_cmd_vel:={str(not stamped).lower()}"
        return f"{listeners[other]} takes {other} on {topic}, but {ours} is sent; set {switch}"
    if not listeners:
        return f"nothing listens to {topic}; {_suggestion(node, topic, {ours, other}, 'cmd_vel_topic')}"
    return ""


def input_advice(node: Node, topic: str, kind: type, argument: str) -> str:
    """Whether an input has a publisher of its type. `argument` is the setting that names the topic."""
    wanted = f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"
    offered = {info.topic_type for info in node.get_publishers_info_by_topic(topic)}
    if wanted in offered:
        return ""
    problem = f"{topic} carries {min(offered)}, not {wanted}" if offered else f"nothing publishes {topic}"
    without = ", or set scan:=false to drive without a lidar" if argument == "scan_topic" else ""
    return f"{problem}; {_suggestion(node, topic, {wanted}, argument)}{without}"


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


def _suggestion(node: Node, topic: str, kinds: set[str], argument: str) -> str:
    others = [name for name, types in node.get_topic_names_and_types() if name != topic and kinds & set(types)]
    if others:
        return "try " + " or ".join(f"{argument}:={name}" for name in sorted(others)[:3])
    return f"start the driver, check ROS_DOMAIN_ID and ROS_AUTOMATIC_DISCOVERY_RANGE, or set {argument}"
