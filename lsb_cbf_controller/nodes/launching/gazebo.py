"""Finds Gazebo, and a bridge between it and ROS."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Mapping
from pathlib import Path

from lsb_cbf_controller.errors import LsbCbfError
from lsb_cbf_controller.nodes.launching.arguments import Value
from lsb_cbf_controller.nodes.launching.installation import executable_path
from lsb_cbf_controller.nodes.launching.spec import NodeSpec

PREFIX_VARIABLE = "LSB_CBF_GAZEBO"
TOPICS = (
    "/clock@rosgraph_msgs/msg/Clock[gz.msgs.Clock",
    "/odom@nav_msgs/msg/Odometry[gz.msgs.Odometry",
    "/ground_truth@nav_msgs/msg/Odometry[gz.msgs.Odometry",
    "/tf@tf2_msgs/msg/TFMessage[gz.msgs.Pose_V",
    "/scan@sensor_msgs/msg/LaserScan[gz.msgs.LaserScan",
    "/cmd_vel@geometry_msgs/msg/Twist]gz.msgs.Twist",
)
"""As both bridges take them: `[` is from Gazebo, and `]` to it."""

_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
_HOW_TO_INSTALL = (
    "install your ROS distribution's ros-gz (Jazzy or later), or run `micromamba create -p DIR -c conda-forge gz-sim "
    f"gz-transport-python gz-msgs-python python={_PYTHON}` and set {PREFIX_VARIABLE}=DIR"
)


def gazebo_nodes(parameters: Mapping[str, Value]) -> list[NodeSpec]:
    """The node that runs Gazebo with these parameters, and the bridge."""
    prefix = _prefix()
    transport = {
        "GZ_IP": "127.0.0.1",
        "GZ_RELAY": "",
        "GZ_TRANSPORT_IMPLEMENTATION": "zeromq",  # the other, Zenoh, does not heed GZ_IP
        "GZ_PARTITION": f"lsb_cbf_{os.getpid()}",
    }
    gazebo = NodeSpec("gazebo", parameters, environment=transport | _activation(prefix), essential=True)
    return [gazebo, _bridge(prefix, transport)]


def _prefix() -> Path:
    if chosen := os.environ.get(PREFIX_VARIABLE):
        prefix = Path(os.path.abspath(os.path.expanduser(chosen)))
        if not shutil.which(prefix / "bin" / "gz"):
            raise LsbCbfError(f"{PREFIX_VARIABLE}: there is no {prefix}/bin/gz; {_HOW_TO_INSTALL}")
        return prefix
    if not (command := shutil.which("gz")):
        raise LsbCbfError(f"this needs Gazebo, and there is no gz on the PATH; {_HOW_TO_INSTALL}")
    return Path(command).resolve().parents[1]


def _activation(prefix: Path) -> dict[str, str]:
    """What Gazebo needs of a conda environment, which cannot be activated without its Python hiding ours."""
    variables = {"PATH": _before("PATH", prefix / "bin")}
    if (prefix / "conda-meta").is_dir():
        variables["GZ_CONFIG_PATH"] = str(prefix / "share" / "gz")
        variables["OGRE2_RESOURCE_PATH"] = str(prefix / "lib" / "OGRE-Next")
    return variables


def _bridge(prefix: Path, transport: dict[str, str]) -> NodeSpec:
    """ros_gz_bridge speaks only to the Gazebo that it was built with, which one from conda-forge is not."""
    if executable_path("ros_gz_bridge", "parameter_bridge") and not (prefix / "conda-meta").is_dir():
        return NodeSpec("parameter_bridge", {}, "ros_gz_bridge", TOPICS, environment=transport, essential=True)
    bindings = prefix / "lib" / f"python{_PYTHON}" / "site-packages"
    if not all((bindings / "gz" / module).is_dir() for module in ("transport", "msgs")):
        raise LsbCbfError(
            f"the Gazebo in {prefix} has neither ros_gz_bridge nor bindings for Python {_PYTHON}; {_HOW_TO_INSTALL}"
        )
    environment = transport | {"PYTHONPATH": _before("PYTHONPATH", bindings)}
    return NodeSpec("gazebo_bridge", options=TOPICS, environment=environment, essential=True)


def _before(variable: str, folder: Path) -> str:
    return os.pathsep.join(filter(None, [str(folder), os.environ.get(variable)]))
