"""Whole trips among people, from the lidar alone."""

import numpy as np
import pytest
from scenes import ROOM, box, cart, drive_among, walker, wall_with_door

from lsb_cbf_controller import Cause, Footprint, InputError, Navigator, State, World
from lsb_cbf_controller.navigator import CustomNavigator, Parts
from lsb_cbf_controller.sim.hardware import PRESETS
from lsb_cbf_controller.sim.lidar import Lidar
from lsb_cbf_controller.sim.movers import ScriptedMover

HALL, CORRIDOR, DOOR = World((-6, -5, 14, 5)), World((-6, -1.05, 14, 1.05)), World(ROOM, wall_with_door(0.8, x=2.5))
GOAL = (8, 0, 0)
CROSSING = walker((0, 4, -4.6), (9, 4, 4.4))
HEAD_ON = walker((0, 10, 0.05), (14, -5, 0.05))
MEETINGS = {
    "crossing": (HALL, [CROSSING]),
    "head on": (HALL, [HEAD_ON]),
    "head on in a corridor": (CORRIDOR, [walker((0, 10, 0.3), (14, -5, 0.3))]),
    "a stroller ahead": (CORRIDOR, [walker((0, 1.8, -0.25), (40, 13, -0.25))]),
    "a runner behind": (HALL, [walker((0, -5.5, 0), (10, 13, 0))]),
    "five abreast": (HALL, [walker((0, 11, y), (16, -5, y)) for y in (-1.5, -0.75, 0, 0.75, 1.5)]),
    "a long vehicle": (HALL, [ScriptedMover(Footprint(box(-1.2, -0.5, 1.2, 0.5)), [(0, 4, -3.6), (9, 4, 3.6)])]),
}


@pytest.mark.parametrize("name", MEETINGS)
def test_it_passes_with_room_and_arrives_within_the_tolerance(name):
    world, movers = MEETINGS[name]
    run = drive_among(movers, world, GOAL, time_limit=19)
    assert run.outcome == "reached", run.reason
    assert np.hypot(*(run.trace[-1, 1:3] - GOAL[:2])) <= 0.05
    assert run.traffic.min_clearance > (0.3 if world is HALL else 0.12)


@pytest.mark.parametrize("hardware", ["hobby", "industrial"])
def test_it_passes_on_imperfect_hardware(hardware):
    robot = cart(margin=0.03, max_stall=0.3)
    run = drive_among([CROSSING, HEAD_ON], HALL, GOAL, robot, hardware=PRESETS[hardware], time_limit=22)
    assert run.outcome == "reached", run.reason


def test_it_passes_without_a_map():
    navigator = Navigator(cart(margin=0.03), None, lidar=True)
    assert drive_among([HEAD_ON], HALL, GOAL, navigator=navigator, time_limit=19).outcome == "reached"


def test_without_forecasts_the_same_meeting_ends_in_a_touch():
    navigator = CustomNavigator(cart(margin=0.03), HALL, Parts(predicts=False), lidar=True)
    assert drive_among([HEAD_ON], HALL, GOAL, navigator=navigator).outcome == "collided"


def test_someone_who_stands_beside_the_way_gets_more_room_than_their_shins_need():
    standing, passing = walker((0, 4, 0.45), (1, 4, 0.45)), walker((0, 9, 4), (14, -4, 4))
    run = drive_among([standing, passing], HALL, GOAL)
    assert run.outcome == "reached", run.reason
    assert run.traffic.min_clearance > 0.2


def test_posts_as_thick_as_legs_do_not_hold_it_up_for_as_long_as_someone_walks_about():
    posts = [(4, y, 0.06) for y in np.arange(-4.6, 5, 0.8) + 0.2]
    truth, navigator = World(HALL.extent, circles=posts), Navigator(cart(margin=0.03), HALL, lidar=True)
    run = drive_among([walker((0, 1, -3), (6, -3, -3), (12, 1, -3), (18, -3, -3))], truth, GOAL, navigator=navigator)
    assert run.outcome == "reached", run.reason
    assert run.trace[-1, 0] < 17


def test_someone_who_stands_in_the_only_door_is_waited_for_and_the_status_says_so():
    steps = []
    run = drive_among([walker((20, 2.55, 0), (22, 4, 0), (24, 4, 1.6))], DOOR, (5, -1), watch=steps.append)
    assert run.outcome == "reached", run.reason
    waited = [step for step in steps if step.state is State.WAITING and "someone" in step.reason]
    assert len(waited) * 0.05 > 12


@pytest.mark.parametrize("sight", [1.8, 2.2])
def test_someone_who_leaves_the_door_leaves_no_ghost_though_nothing_beyond_is_in_the_lidars_range(sight):
    leaving, lidar = walker((8, 2.55, 0), (10, 4.6, 0), (12, 5, 1.6)), Lidar(DOOR, range_max=sight)
    run = drive_among([leaving], DOOR, (5, -1), lidar=lidar, time_limit=20)
    assert run.outcome == "reached", run.reason


def test_patience_runs_out_after_the_time_that_was_set():
    steps, navigator = [], Navigator(cart(margin=0.03), DOOR, lidar=True, patience=3)
    run = drive_among([walker((0, 2.55, 0), (1, 2.55, 0))], DOOR, (5, -1), navigator=navigator, watch=steps.append)
    assert (steps[-1].state, steps[-1].cause) == (State.STUCK, Cause.BLOCKED)
    assert "patience" in run.reason
    assert 3 < run.trace[-1, 0] < 9


def test_a_door_that_is_shut_is_not_waited_for_as_a_person_is():
    shut = World(ROOM, wall_with_door(1e-3, x=2.5))
    run = drive_among([], shut, (5, -1), navigator=Navigator(cart(margin=0.03), DOOR, lidar=True))
    assert run.outcome == "stuck"
    assert run.trace[-1, 0] < 15


@pytest.mark.parametrize("patience", [-1, float("nan"), 1e9, "long"])
def test_a_patience_that_is_no_time_is_refused(patience):
    with pytest.raises(InputError, match="patience"):
        Navigator(cart(), patience=patience)
