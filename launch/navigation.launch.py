"""The controller for your own base, and the clearance server when there is a model."""

from launch import LaunchDescription

from lsb_cbf_controller.nodes.launching.ros_launch import launch_description


def generate_launch_description() -> LaunchDescription:
    return launch_description("navigation")
