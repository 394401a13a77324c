"""Finds the mistakes in the ROS graph that would otherwise leave a robot standing without a word."""

from __future__ import annotations

from rclpy.node import Node
from rclpy.subscription import Subscription

from lsb_cbf_controller.nodes.controller.commands import CommandOutput

_PLAIN, _STAMPED = "geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped"


def command_advice(node: Node, commands: CommandOutput) -> str:
    """What to change so that the base hears our commands. Empty when nothing is amiss."""
    topic = commands.publisher.topic_name
    ours, other = (_STAMPED, _PLAIN) if commands.stamped else (_PLAIN, _STAMPED)
    listeners = {info.topic_type: info.node_name for info in node.get_subscriptions_info_by_topic(topic)}
    if other in listeners:
        switch = f"enable_stamped_cmd_vel:={str(not commands.stamped).lower()}"
        return f"{listeners[other]} takes {other} on {topic}, but {ours} is sent; set {switch}"
    if not listeners:
        return f"nothing listens to {topic}; {_suggestion(node, topic, {ours, other}, 'cmd_vel_topic')}"
    return ""


def input_advice(node: Node, subscription: Subscription) -> str:
    """What to change so that an input topic has a publisher. Empty when it has one."""
    topic, kind = subscription.topic_name, subscription.msg_type
    wanted = f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"
    offered = {info.topic_type for info in node.get_publishers_info_by_topic(topic)}
    if wanted in offered:
        return ""
    problem = f"{topic} carries {min(offered)}, not {wanted}" if offered else f"nothing publishes {topic}"
    without = ", or set scan:=false to drive without a lidar" if subscription.topic == "scan" else ""
    return f"{problem}; {_suggestion(node, topic, {wanted}, f'{subscription.topic}_topic')}{without}"


def _suggestion(node: Node, topic: str, kinds: set[str], argument: str) -> str:
    others = [name for name, types in node.get_topic_names_and_types() if name != topic and kinds & set(types)]
    if others:
        return "try " + " or ".join(f"{argument}:={name}" for name in sorted(others)[:3])
    return f"start the driver, check ROS_DOMAIN_ID and ROS_AUTOMATIC_DISCOVERY_RANGE, or set {argument}"
