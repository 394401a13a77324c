import math

import numpy as np
import pytest
import shapely

from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import REST, TICK, Pose, Twist
from lsb_cbf_controller.sim.encounters import Encounters
from lsb_cbf_controller.sim.generator import random_crowd, random_outline
from lsb_cbf_controller.sim.movers import ScriptedMover

DISC = Footprint.disc(0.25)
BOX = Footprint([(0.6, 0.3), (-0.6, 0.3), (-0.6, -0.3), (0.6, -0.3)])


def body(shape, pose):
    if shape.radius:
        return shapely.Point(pose.xy).buffer(shape.radius, 128)
    return shapely.Polygon(pose.transform(shape.vertices))


def test_a_mover_faces_along_its_path_and_stands_before_and_after_it():
    cart = ScriptedMover(BOX, [(1, 0, 0), (3, 2, 0), (5, 2, 2)])
    expected = [(0, 0, 0), (1, 0, 0), (2, 1, math.pi / 2), (2, 2, math.pi / 2)]
    assert cart.poses(np.array([-9.0, 2, 4, 99])) == pytest.approx(np.array(expected))


def test_a_shuttle_repeats_for_ever_and_backs_away_without_swinging_round():
    cart = ScriptedMover(BOX, [(0, 0, 0), (2, 2, 0), (4, 0, 0)], repeat=True)
    assert cart.pose(403) == pytest.approx((1, 0, 0))
    assert cart.top_speed == pytest.approx(1)


@pytest.mark.parametrize("seed", range(4))
def test_each_beam_meets_a_mover_where_shapely_has_it_at_that_beams_time(seed):
    rng = np.random.default_rng(seed)
    shape = Footprint(random_outline(rng, 0.8)) if seed else DISC
    mover = ScriptedMover(shape, [(0, 2, -1), (1, 2.5, 0), (2, 2, 1)])
    times, bearings = rng.uniform(0, 2, 200), rng.uniform(-0.7, 0.7, 200)
    ranges = mover.ranges(np.column_stack([np.zeros((200, 2)), bearings]), times)
    assert 10 < np.isfinite(ranges).sum() < 190
    for time, bearing, found in zip(times, bearings, ranges, strict=True):
        beam = shapely.LineString([(0, 0), (9 * math.cos(bearing), 9 * math.sin(bearing))])
        met = beam.intersection(body(shape, mover.pose(time)))
        assert found == pytest.approx(math.inf if met.is_empty else met.distance(shapely.Point(0, 0)), abs=1e-3)


def test_legs_show_as_two_shins_inside_the_body():
    person, bearings = ScriptedMover(DISC, [(0, 3, 0), (2, 1, 0)], legs=True), np.linspace(-0.3, 0.3, 600)
    for time in np.linspace(0, 2, 15):
        ranges = person.ranges(np.column_stack([np.zeros((600, 2)), bearings]), np.full(600, time))
        hit = np.isfinite(ranges)
        points = ranges[hit] * np.exp(1j * bearings[hit])
        assert np.count_nonzero(np.diff(hit)) == 4
        assert np.abs(points - (3 - time)).max() <= DISC.radius


def test_the_clearance_from_movers_agrees_with_shapely():
    _, people = random_crowd(0, 6)
    movers, twist = (*people, ScriptedMover(BOX, [(0, 3, 6), (2, 5, 6), (4, 5, 4.8)])), Twist(1.0, 0.1)
    encounters, pose, least = Encounters(BOX, movers), Pose(1, 3), math.inf
    encounters.place(0, pose)
    for tick in range(100):
        encounters.follow(tick * TICK, pose, twist, TICK)
        pose = pose.advance(twist, TICK)
        true = min(body(BOX, pose).distance(body(mover.shape, mover.pose((tick + 1) * TICK))) for mover in movers)
        least = min(least, true)
        assert encounters.clearance == pytest.approx(true, abs=1e-4)
    assert least - 0.03 < encounters.min_clearance <= least + 1e-4


@pytest.mark.parametrize(("twist", "was_moving"), [(REST, False), (Twist(0.1, 0), True), (Twist(0, 0.5), True)])
def test_a_touch_between_two_ticks_is_found_with_how_the_robot_moved(twist, was_moving):
    encounters = Encounters(BOX, [ScriptedMover(DISC, [(0, 0, 1), (TICK, 0, -1)])])
    encounters.place(0, Pose())
    encounters.follow(0, Pose(), twist, TICK)
    assert (encounters.min_clearance, encounters.touch.was_moving) == (0, was_moving)
    assert encounters.clearance > 0.4


def test_random_people_keep_to_the_hall_and_off_the_start_and_the_goal():
    case, people = random_crowd(1, 20)
    places = np.vstack([person.poses(np.linspace(0, 100, 1000))[:, :2] for person in people])
    assert shapely.contains_xy(shapely.box(*case.world.extent).buffer(-0.25), *places.T).all()
    assert min(np.hypot(*(places - end.xy).T).min() for end in (case.start, *case.goals)) > 1.1
    assert all(0.5 <= person.top_speed <= 1.4 for person in people)
