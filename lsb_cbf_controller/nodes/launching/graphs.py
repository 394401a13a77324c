"""The node graphs and their arguments, described once for both `ros2 launch` and `lsb-cbf launch`."""

from __future__ import annotations

from lsb_cbf_controller.nodes.launching.arguments import Argument
from lsb_cbf_controller.nodes.launching.navigation import TOPICS, navigation
from lsb_cbf_controller.nodes.launching.simulations import gazebo_sim, maze_sim
from lsb_cbf_controller.nodes.launching.spec import Graph
from lsb_cbf_controller.nodes.plumbing.contract import CONTROLLERS
from lsb_cbf_controller.sim.hardware import PRESETS

_SWITCH = ("true", "false")

_SHARED = (
    Argument("controller", "default", "`paper` runs the paper's one-step controller.", CONTROLLERS),
    Argument("scan", "", "`false` drives without a lidar. Unset, the parameter decides: true.", _SWITCH),
    Argument("patience", "", "Seconds to wait at a blocked way. Unset, the parameter decides: 25."),
    Argument("keepout_mask", "", "A Nav2 keep-out mask's YAML. Unset, the parameter decides: none."),
    Argument("speed_mask", "", "A Nav2 speed mask's YAML. Unset, the parameter decides: none."),
    Argument("record", "", "A file to record the run in, for `lsb-cbf replay`."),
    Argument("params_file", "", "A ROS parameter file for the nodes, such as a copy of config/parameters.yaml."),
    Argument("viewer", "false", "Serve the live page.", _SWITCH),
    Argument("viewer_host", "", "The address that the live page listens on. Unset, the parameter decides: 127.0.0.1."),
    Argument("viewer_port", "", "The live page's port. Unset, the parameter decides: 8765."),
)

_SIMULATED = (
    Argument("robot", "cross", "A shipped robot's name, a robot file or a Nav2 parameter file."),
    Argument("world", "", "`maze`, `crowd`, `warehouse`, a world file or a map's YAML. Unset: the robot's own."),
    Argument("start", "", "x,y,yaw. Unset: a shipped world's own, or else 0,0,0."),
    Argument("goal", "", "The first goal: x,y or x,y,yaw. Unset: a shipped world's own, or else none."),
    Argument("model", "", "A clearance model, or `none`. Unset, a shipped robot has its own for the maze."),
    Argument("autostart", "true", "Set off for the first goal.", _SWITCH),
    Argument("localhost_only", "true", "`false` lets other computers in, and a real robot hear `cmd_vel`.", _SWITCH),
    Argument("rviz", "true", "Open RViz, where it is installed.", _SWITCH),
)

GRAPHS = {
    "maze_sim": Graph(
        (
            *_SIMULATED,
            Argument("hardware", "", f"The robot's faults: {', '.join(PRESETS)}. Unset: ideal.", tuple(PRESETS)),
            Argument("seed", "", "Seeds those faults. Unset, the parameter decides: 0."),
            *_SHARED,
        ),
        maze_sim,
    ),
    "gazebo_sim": Graph(
        (
            *_SIMULATED,
            Argument("gui", "true", "Open Gazebo's window, where there is a screen.", _SWITCH),
            Argument("real_time_factor", "", "Simulated seconds a second, at most. Unset, the parameter decides: 1."),
            *_SHARED,
        ),
        gazebo_sim,
    ),
    "navigation": Graph(
        (
            Argument("robot", "", "A robot file or a Nav2 parameter file. Required, unless params_file is Nav2's."),
            Argument("map", "", "A Nav2 map YAML or a world file. Unset: the `map` topic, or else no map."),
            Argument("model", "", "A clearance model for this map and robot. Unset: exact clearance."),
            Argument("namespace", "", "The namespace of every node and topic."),
            Argument("use_sim_time", "", "Follow /clock. Unset, the parameter decides: false.", _SWITCH),
            Argument("enable_stamped_cmd_vel", "", "Send TwistStamped. Unset, the parameter decides: false.", _SWITCH),
            Argument("allow_unknown", "", "Enter unmapped space. Unset, the parameter decides: false.", _SWITCH),
            *(Argument(f"{topic}_topic", topic, f"The topic to use for `{topic}`.") for topic in TOPICS),
            Argument("scan_topics", "", "Several lidars' topics, with commas between. Unset, the parameter decides."),
            Argument("cloud_topics", "", "PointCloud2 topics, with commas between. Unset, the parameter decides."),
            Argument("rviz", "false", "Open RViz, where it is installed.", _SWITCH),
            Argument("shared_tf", "false", "In a namespace, RViz reads /tf and not the robot's own tf.", _SWITCH),
            *_SHARED,
        ),
        navigation,
    ),
}
