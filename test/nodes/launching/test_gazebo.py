"""Which Gazebo and which bridge a launch takes. The installations here are only their folders."""

import sys

import pytest

from lsb_cbf_controller.errors import LsbCbfError
from lsb_cbf_controller.nodes.launching.graphs import GRAPHS
from lsb_cbf_controller.nodes.launching.starter import command_line

BINDINGS = f"lib/python3.{sys.version_info.minor}/site-packages"


@pytest.fixture(autouse=True)
def install(tmp_path, monkeypatch):
    monkeypatch.delenv("LSB_CBF_GAZEBO", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path / "ros/bin"))
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path / "ros"))

    def install(*files):
        for file in files:
            (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / file).touch(0o755)

    return install


def nodes():
    return {node.executable: node for node in GRAPHS["gazebo_sim"].nodes({"rviz": "false"})}


def test_without_gazebo_the_launch_says_how_to_get_it(monkeypatch):
    with pytest.raises(LsbCbfError, match=r"no gz on the PATH; install .*ros-gz.*conda-forge.*LSB_CBF_GAZEBO"):
        nodes()
    monkeypatch.setenv("LSB_CBF_GAZEBO", "/nowhere")
    with pytest.raises(LsbCbfError, match="LSB_CBF_GAZEBO: there is no /nowhere/bin/gz"):
        nodes()


def test_a_gazebo_that_nothing_can_bridge_is_refused(install):
    install("ros/bin/gz", "ros/lib/python3.9/site-packages/gz/transport/__init__.py")
    with pytest.raises(LsbCbfError, match=r"neither ros_gz_bridge nor bindings for Python 3\.1"):
        nodes()


def test_ros_gz_bridge_serves_its_own_gazebo_and_ours_one_from_conda_both_on_loopback(install, tmp_path, monkeypatch):
    install("ros/bin/gz", "ros/lib/ros_gz_bridge/parameter_bridge")
    stock = nodes()
    assert "gazebo_bridge" not in stock
    assert command_line(stock["parameter_bridge"])[0] == str(tmp_path / "ros/lib/ros_gz_bridge/parameter_bridge")

    install("conda/bin/gz", "conda/conda-meta/history", *(f"conda/{BINDINGS}/gz/{m}/x" for m in ("transport", "msgs")))
    monkeypatch.setenv("LSB_CBF_GAZEBO", str(tmp_path / "conda"))
    conda = nodes()
    assert "parameter_bridge" not in conda
    assert conda["gazebo_bridge"].options == stock["parameter_bridge"].options
    assert conda["gazebo"].environment["PATH"].startswith(str(tmp_path / "conda/bin"))

    for node in (stock["gazebo"], stock["parameter_bridge"], conda["gazebo"], conda["gazebo_bridge"]):
        assert (node.environment["GZ_IP"], node.environment["GZ_RELAY"]) == ("127.0.0.1", "")
        assert node.environment["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
        assert node.ends_graph(1)
