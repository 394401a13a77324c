"""A simulated robot in the maze: the simulator, the controller and the clearance server."""

from launch import LaunchDescription

from lsb_cbf_controller.nodes.launching.ros_launch import launch_description


def generate_launch_description() -> LaunchDescription:
    return launch_description("maze_sim")
