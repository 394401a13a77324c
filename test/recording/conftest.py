from contextlib import closing

import pytest

from lsb_cbf_controller import Footprint, Goal, Pose, Robot, World
from lsb_cbf_controller.recording.blueprint import Blueprint, Services
from lsb_cbf_controller.recording.recorder import Recorder
from lsb_cbf_controller.sim.lidar import Lidar
from lsb_cbf_controller.sim.run import simulate


@pytest.fixture(scope="session")
def room():
    return World((-1, -1, 4, 1), [[(1.3, -0.2), (1.3, 0.2), (1.7, 0.2), (1.7, -0.2)]], [(2.5, 0.8, 0.1)])


@pytest.fixture(scope="session")
def blueprint(room):
    clockwise = Footprint([(0.2, 0.1), (0.2, -0.1), (-0.1, -0.1), (-0.1, 0.1)])
    return Blueprint(Robot(clockwise, max_speed=0.8, max_accel=1.5, max_turn_rate=2), room, {"lidar": True})


@pytest.fixture(scope="session")
def recorded(tmp_path_factory, blueprint, room):
    """The bytes of a whole trip's recording."""
    path = tmp_path_factory.mktemp("recorded") / "trip.mcap"
    with closing(Recorder(path, blueprint, Services())) as recorder:
        run = simulate(recorder.navigator, room, Pose(), [Goal(3, 0)], lidar=Lidar(room, 2000))
    assert run.outcome == "reached"
    return path.read_bytes()
