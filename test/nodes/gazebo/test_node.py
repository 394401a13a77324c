"""What the gazebo node says before it starts Gazebo."""

from nodes.processes import NODE

from lsb_cbf_controller.files import shipped
from lsb_cbf_controller.nodes.plumbing.contract import BAD_INPUT


def test_it_warns_that_movers_are_left_out_and_refuses_a_start_in_a_wall(network):
    settings = ("robot:=cross", f"world:={shipped.world_file('crowd')}", "start:=0,3,0")
    node = network.start([*NODE, "gazebo", "--ros-args", *(word for setting in settings for word in ("-p", setting))])
    network.until(node.ended)
    assert "its movers are left out" in node.log
    assert "the robot touches an obstacle at 0,3,0" in node.log
    assert node.popen.returncode == BAD_INPUT
