"""A map that changes by patches."""

import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
import shapely
from nav_msgs.msg import MapMetaData, OccupancyGrid
from nodes.controller.starting import start_with
from nodes.probe import LATCHED
from nodes.stand_in import StandIn
from std_msgs.msg import Header

MAPPER = Path(__file__).with_name("mapper")


@pytest.fixture
def map_msgs(tmp_path, monkeypatch):
    """The processes that a test starts can import it. ROS from wheels lacks it, so there it is built."""
    if find_spec("map_msgs"):
        return
    build, prefix = tmp_path / "build", tmp_path / "prefix"
    options = [f"-DCMAKE_INSTALL_PREFIX={prefix}", f"-DPython3_EXECUTABLE={sys.executable}", "-DBUILD_TESTING=OFF"]
    subprocess.run(["cmake", "-S", MAPPER / "interface", "-B", build, *options], check=True)
    subprocess.run(["cmake", "--build", build, "--target", "install"], check=True)
    monkeypatch.setenv("PYTHONPATH", str(next(prefix.glob("**/map_msgs/__init__.py")).parents[1]), prepend=os.pathsep)
    monkeypatch.setenv("LD_LIBRARY_PATH", str(prefix / "lib"), prepend=os.pathsep)


@pytest.mark.usefixtures("map_msgs")
def test_a_wall_that_comes_only_as_a_patch_is_driven_round(lockstep, robot):
    controller = start_with(lockstep, robot=robot, scan=False)
    base = StandIn(lockstep, obstacles=[shapely.box(3.0, 0, 3.2, 2.8)])
    info = MapMetaData(width=100, height=40, resolution=0.1)
    empty = OccupancyGrid(header=Header(frame_id="map"), info=info, data=[0] * 4000)
    base.create_publisher(OccupancyGrid, "map", LATCHED).publish(empty)
    base.position = 2 + 2j
    lockstep.until(lambda: base.status.clearance > 1.7)
    lockstep.start([sys.executable, str(MAPPER / "patcher.py")])
    lockstep.until(lambda: base.status.clearance < 0.8)
    assert base.go(5, 2).state == "reached"
    assert base.least_clearance > 0.02
    assert "a patch of the map is ignored: it reaches off the map" in controller.log
