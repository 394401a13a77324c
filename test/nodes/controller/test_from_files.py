"""A controller that is given Nav2's files: its parameters as the robot, and a keep-out mask."""

import numpy as np
import shapely
from nodes.probe import LATCHED
from nodes.stand_in import StandIn
from PIL import Image
from rcl_interfaces.srv import GetParameters
from visualization_msgs.msg import MarkerArray

NAV2 = """
local_costmap:
  local_costmap:
    ros__parameters: {footprint: "[[0.35, 0.25], [-0.35, 0.25], [-0.35, -0.25], [0.35, -0.25]]"}
controller_server:
  ros__parameters:
    goal_checker: {xy_goal_tolerance: 0.4}
    FollowPath: {plugin: "nav2_mppi_controller::MPPIController", vx_max: 0.45}
"""


def test_it_drives_as_nav2s_parameters_say_and_round_the_mask(lockstep, room, tmp_path):
    (parameters := tmp_path / "nav2.yaml").write_text(NAV2)
    (mask := tmp_path / "mask.yaml").write_text("image: mask.png\nresolution: 0.1\norigin: [0, 0, 0]\n")
    pixels = np.full((40, 100), 254, np.uint8)
    pixels[17:23, 30:34] = 0
    Image.fromarray(pixels).save(tmp_path / "mask.png")
    graph = lockstep.launch("navigation", params_file=parameters, map=room, keepout_mask=mask, use_sim_time=True)
    base, bodies = StandIn(lockstep), []
    base.position, base.yaw = 2 + 2j, 0.0
    drawn = base.record(MarkerArray, "controller/zones", LATCHED)
    base.await_ready()
    asked = GetParameters.Request(names=["xy_goal_tolerance", "yaw_goal_tolerance"])
    assert [one.double_value for one in base.call(GetParameters, "controller/get_parameters", asked).values] == [
        0.4,
        0.1,
    ]
    base.send_goal(4.4, 2)
    lockstep.until(lambda: bodies.append(base.body) or base.status.state == "reached")
    assert 0 < shapely.distance(bodies, shapely.box(3, 1.7, 3.4, 2.3)).min() < 0.6
    assert 0.4 < max(v for v, _ in base.commands) <= 0.45
    assert "keep_out" in {marker.ns for marker in drawn[-1].markers}
    assert "from controller_server.FollowPath.vx_max" in graph.log
