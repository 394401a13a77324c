import numpy as np
import pytest
import shapely
from scenes import ROOM, Rig, assert_arrives, box, cart, drive, oracle

from lsb_cbf_controller import Cause, Goal, InputError, Navigator, Pose, State, World, Zone
from lsb_cbf_controller.geometry.zones import MAX_ZONES
from lsb_cbf_controller.sim.hardware import PRESETS
from lsb_cbf_controller.sim.lidar import Lidar

RUG = box(1.5, -1.0, 2.5, 1.0)


def bodies(robot, poses):
    return shapely.polygons([Pose(*pose).transform(robot.footprint.outline) for pose in poses])


def speeds_in(zone, robot, run):
    """Of the ticks that begin or end with any of the body in the zone."""
    is_in = shapely.intersects(bodies(robot, run.trace[:, 1:4]), zone.area)
    return np.abs(run.trace[is_in | np.roll(is_in, -1), 4])


def test_the_body_stays_out_of_a_keep_out_zone_that_no_lidar_sees():
    robot, world = cart(), World(ROOM, zones=[Zone(RUG)])
    run = drive(robot, world, [(4, 0)], navigator=Navigator(robot, world, lidar=True), lidar=Lidar(world))
    assert_arrives(run, robot, World(ROOM, [RUG]))


def test_a_zone_that_is_given_under_way_is_driven_round_and_one_that_is_taken_back_is_crossed():
    robot, world = cart(), World(ROOM)
    rig = Rig(robot, world, Navigator(robot, world))
    rig.navigator.set_goal(Goal(5, 0))
    rig.run(0.5)
    rig.navigator.set_zones([Zone(RUG)])
    poses = []
    assert rig.run(until=lambda step: poses.append(rig.base.pose)).state is State.REACHED
    assert oracle(World(ROOM, [RUG]), robot.footprint, poses).min() >= robot.margin - 1e-9
    rig.navigator.set_zones([])
    rig.navigator.set_goal(Goal(2, 0))
    assert rig.run().state is State.REACHED


@pytest.mark.parametrize(("zone", "goal"), [(RUG, (2, 0)), (box(2, -3, 2.05, 3), (4, 0)), (box(2, -9, 9, 9), (5, 1.5))])
def test_a_goal_in_or_behind_a_keep_out_zone_is_refused_at_once_for_that(zone, goal):
    run = drive(cart(), World(ROOM, zones=[Zone(zone)]), [goal])
    assert (run.outcome, len(run.trace)) == ("refused", 1)
    assert "keep-out zone" in run.reason


def test_a_robot_over_the_edge_of_a_zone_leaves_it_and_does_not_cross_it():
    robot, line = cart(), box(0.3, -3, 0.33, 3)
    world = World(ROOM, zones=[Zone(line)])
    assert drive(robot, world, [(3, 0)]).outcome == "refused"
    run = drive(robot, world, [(-1.2, 1)])
    assert run.outcome == "reached"
    assert shapely.bounds(bodies(robot, run.trace[:, 1:4]))[:, 2].max() < 0.38


def test_a_robot_deep_in_a_zone_stands_and_says_why():
    robot, world = cart(), World(ROOM, zones=[Zone(box(-9, -9, 3, 9))])
    rig = Rig(robot, world, Navigator(robot, world), Pose(-1.5, 0, 0))
    rig.navigator.set_goal(Goal(4, 0))
    step = rig.run()
    assert (step.state, step.cause, rig.base.pose) == (State.REFUSED, Cause.START_IN_CONTACT, Pose(-1.5, 0, 0))
    assert "inside a keep-out zone" in step.reason


def test_a_hole_in_a_zone_is_free():
    robot = cart()
    world = World(ROOM, zones=[Zone(box(-9, -9, 9, 9), holes=[box(-1, -1, 4, 1)])])
    assert_arrives(drive(robot, world, [(3, 0)]), robot, world)


@pytest.mark.parametrize("hardware", ["ideal", "hobby"])
@pytest.mark.parametrize("limit", [0.1, 0.4])
def test_the_robot_has_slowed_before_it_enters_a_slow_zone_and_speeds_up_after_it(limit, hardware):
    robot, zone = cart(), Zone(box(2.0, -2, 2.6, 2), limit)
    run = drive(robot, World(ROOM, zones=[zone]), [(5.4, 0)], hardware=PRESETS[hardware])
    assert run.outcome == "reached"
    assert 0.9 * limit < speeds_in(zone, robot, run).max() <= limit * (1 + 1e-9 if hardware == "ideal" else 1.1)
    assert min(run.trace[run.trace[:, 1] < 2, 4].max(), run.trace[run.trace[:, 1] > 3, 4].max()) > 0.85


def test_a_slow_zone_round_a_corner_is_entered_slowly_and_one_beside_the_way_costs_nothing():
    robot, zone = cart(), Zone(box(2.3, -0.2, 6, 2), 0.15)
    world = World(ROOM, [box(2.0, -0.6, 2.1, 2)], zones=[zone])
    run = drive(robot, world, [(3, 0.5)], Pose(0, -1.3, 0))
    assert run.outcome == "reached"
    assert speeds_in(zone, robot, run).max() <= 0.15 + 1e-9
    past = [drive(robot, World(ROOM, zones=zones), [(5, -0.6)], Pose(0, -0.6, 0)) for zones in ([zone], [])]
    assert np.array_equal(past[0].trace, past[1].trace)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Zone(RUG, -1), "max_speed"),
        (lambda: Zone(RUG, float("nan")), "max_speed"),
        (lambda: Zone(RUG[:2]), "at least 3"),
        (lambda: Zone(RUG, holes=[RUG + 5]), "holes"),
        (lambda: World(zones=[RUG]), "list of Zone"),
        (lambda: Navigator(cart()).set_zones([Zone(RUG)] * (MAX_ZONES + 1)), "at most"),
    ],
)
def test_what_is_no_zone_is_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()
