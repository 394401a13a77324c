import numpy as np
import pytest
from depth import camera, ring_lidar, walls
from scenes import ORIGIN, ROOM, Rig, Senses, box, cart

from lsb_cbf_controller import Goal, Navigator, Pose, World
from lsb_cbf_controller.sim.lidar import Lidar

TOP = (2.0, -0.6, 0.70, 2.8, 0.6, 0.73)
DOOR = [(2, 1.2, 0, 2.1, 3, 2.5), (2, -3, 0, 2.1, 0.4, 2.5), (2, 0.4, 2.0, 2.1, 1.2, 2.5)]


def trip(boxes, sensor, told, *, lidar=None, **facts):
    """Ten clouds a second. The base touches whatever is lower than the robot, and that fails the test."""
    robot = cart(margin=0.03, **facts)
    truth = World(ROOM, [box(*one[:2], *one[3:5]) for one in boxes if one[2] < robot.height])
    rig = Rig(robot, truth, Navigator(robot, told, lidar=True))
    rig.navigator.set_goal(Goal(4.5, 0))
    poses = []
    while rig.now < 40 and (not rig.steps or rig.steps[-1].state.active):
        poses.append(pose := rig.base.pose)
        given = [] if len(poses) % 2 else [sensor.cloud([*boxes, *walls(*ROOM)], pose)]
        rig.apply(rig.navigator.step(rig.now, pose, rig.base.twist, given + ([lidar.scan(pose)] if lidar else [])))
    assert rig.steps[-1].state == "reached", rig.steps[-1].reason
    return np.array(poses)


@pytest.mark.parametrize(("height", "goes_round"), [(1.0, True), (0.5, False)])
def test_a_table_top_that_the_lidar_passes_under_is_avoided_unless_the_robot_passes_under_too(height, goes_round):
    poses = trip([TOP], camera(noise=0.003, pitch=1.5), World(ROOM), lidar=Lidar(World(ROOM)), height=height)
    assert (np.abs(poses[:, 1]).max() > 0.8) == goes_round


@pytest.mark.parametrize("told", [World(ROOM), None], ids=["map", "no map"])
@pytest.mark.parametrize("make", [camera, ring_lidar])
def test_a_robot_with_no_planar_lidar_drives_through_a_door_that_only_clouds_show(make, told):
    flaws = {"noise": 0.003, "flying": 0.5} if make is camera else {"noise": 0.0005}
    assert len(trip(DOOR, make(pitch=-1.5, **flaws), told)) < 400


def test_without_a_planar_lidar_clouds_correct_the_pose():
    senses, cloud = Senses(World((-2, -1.5, 3, 1.5))), camera(noise=0.003).cloud(walls(-2, -1.5, 3, 1.5))
    for _ in range(5):
        pose = senses.see(Pose(0.1, -0.08, 0.04), cloud, odometry=ORIGIN)
    assert pose == pytest.approx(ORIGIN, abs=0.02)


def test_a_camera_makes_known_only_the_space_before_it_and_a_covered_one_none():
    ahead, aside = np.array([[1.5, 0, 0.0]]), np.array([[0, 1.0, 0.0]])
    working, covered = Senses(), Senses()
    working.see(ORIGIN, camera().cloud([]))
    covered.see(ORIGIN, camera(nearest=9).cloud([]))
    assert [senses.known.first_unseen(way) for senses in (working, covered) for way in (ahead, aside)] == [1, 0, 0, 0]
    assert working.known.turn_to_see(0.5) == 0 < working.known.turn_to_see(1.5)
