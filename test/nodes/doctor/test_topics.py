"""The doctor guesses no name, and the advice that it shares with the controller fits the graph."""

import pytest
import rclpy
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from nodes.probe import LATCHED
from sensor_msgs.msg import LaserScan, PointCloud2

from lsb_cbf_controller.cli.doctor import settings_of
from lsb_cbf_controller.nodes.doctor import topics
from lsb_cbf_controller.nodes.doctor.launch import Launch


@pytest.fixture
def graph(network):
    def make(published, taken=(), qos=1):
        node = rclpy.create_node("base", context=network.context)
        network.executor.add_node(node)
        for topic, kind in published.items():
            node.create_publisher(kind, topic, 1)
        for topic in taken:
            node.create_subscription(Twist, topic, lambda _: None, qos)
        network.until(lambda: all(map(node.count_publishers, published)) and all(map(node.count_subscribers, taken)))
        return node

    return make


def mistakes(check, node):
    launch = Launch({}, settings_of)
    found = [finding.text for finding in check(node, launch) if finding.is_mistake]
    assert not launch.arguments
    return found


@pytest.mark.parametrize(
    ("taken", "qos", "words"),
    [
        (["other/cmd_vel"], 1, "nothing listens to /cmd_vel; try cmd_vel_topic:=/other/cmd_vel"),
        (["mux/cmd_vel", "wheels/cmd_vel"], 1, "try cmd_vel_topic:=/mux/cmd_vel or cmd_vel_topic:=/wheels/cmd_vel"),
        (["cmd_vel_in"], 1, "nothing listens to /cmd_vel; start the driver"),
        (["arm/twist"], 1, "try cmd_vel_topic:=/arm/twist"),
        (["cmd_vel"], LATCHED, "base would not hear /cmd_vel, as it asks for transient-local"),
    ],
)
def test_commands_go_to_no_other_robot_round_no_mux_and_to_no_deaf_base(graph, taken, qos, words):
    (mistake,) = mistakes(topics.commands, graph({"odom": Odometry, "other/odom": Odometry}, taken, qos))
    assert words in mistake


def test_of_several_inputs_it_picks_none_and_it_offers_none_that_is_only_listened_to(graph):
    node = graph({"wheels/odom": Odometry, "filtered": Odometry, "scan": PointCloud2})
    node.create_subscription(LaserScan, "rviz_scan", lambda _: None, 1)
    odometry, scan = mistakes(topics.inputs, node)
    assert odometry == "nothing publishes /odom; try odom_topic:=/filtered or odom_topic:=/wheels/odom"
    assert scan.startswith("/scan carries sensor_msgs/msg/PointCloud2, not sensor_msgs/msg/LaserScan; start the driver")


def test_a_namespace_is_a_robot_s_only_if_it_has_both_odometry_and_a_lidar(graph):
    node = graph({"a/odom": Odometry, "a/scan": LaserScan, "b/odom": Odometry, "b/scan": LaserScan, "c/odom": Odometry})
    assert topics.robots(node, Launch({}, settings_of)) == ["a", "b"]
    assert topics.robots(node, Launch({"namespace": "c"}, settings_of)) == []
