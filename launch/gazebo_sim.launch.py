"""Any robot file in any world file, in Gazebo, with the controller."""

from launch import LaunchDescription

from lsb_cbf_controller.nodes.launching.ros_launch import launch_description


def generate_launch_description() -> LaunchDescription:
    return launch_description("gazebo_sim")
