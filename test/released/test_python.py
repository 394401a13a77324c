"""A user's program, written against the first release. It imports only public names.

Add to it when a release adds to the API. A line that has to change here is a broken promise.
"""

import math
from concurrent.futures import Executor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from lsb_cbf_controller import (
    Cause,
    Footprint,
    Goal,
    InputError,
    LsbCbfError,
    Navigator,
    Pose,
    Robot,
    Scan,
    State,
    Step,
    Tolerance,
    Twist,
    World,
    load_robot,
    load_world,
)

FILES = Path(__file__).with_name("files")
TICK = 0.05
CORNERS = [[0.3, 0.2], [-0.3, 0.2], [-0.3, -0.2], [0.3, -0.2]]
ROOM = (-2, -2, 6, 2)
ACTIVE = ["planning", "driving", "braking", "waiting"]
INACTIVE = ["idle", "reached", "refused", "stuck", "canceled"]
CAUSES = [
    "none",
    "invalid_goal",
    "start_in_contact",
    "goal_in_obstacle",
    "goal_in_unknown",
    "goal_outside",
    "no_passage",
    "search_budget",
    "blocked",
    "no_progress",
    "no_transform",
    "preempted",
    "shutdown",
]


@pytest.fixture(params=["by position", "by keyword"])
def call(request):
    """Calls a function with the arguments in the order written, or under the names written."""
    if request.param == "by position":
        return lambda function, **arguments: function(*arguments.values())
    return lambda function, **arguments: function(**arguments)


def cart():
    return Robot(Footprint(CORNERS), max_speed=0.8)


def clearance(world, pose=(0, 0, 0), robot=None):
    return Navigator(robot or cart(), world).step(0.0, Pose(*pose)).clearance


class Base:
    """Wheels that do exactly as they are told."""

    def __init__(self, navigator):
        self.navigator, self.now, self.pose, self.twist, self.steps = navigator, 0.0, Pose(0, 0, 0), Twist(), []

    def obey(self, step):
        self.steps.append(step)
        self.now, self.pose, self.twist = self.now + TICK, self.pose.advance(step.command, TICK), step.command
        return step

    def drive(self, seconds=90, scan=None):
        for _ in range(round(seconds / TICK)):
            step = self.obey(self.navigator.step(self.now, self.pose, self.twist, scan))
            if not step.state.active:
                break
        return step


def under_way():
    base = Base(Navigator(cart(), World(ROOM)))
    base.navigator.set_goal(Goal(5, 0))
    assert base.drive(2).command.v > 0.1
    return base


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        (Pose, {"x": 1.0, "y": 2.0, "yaw": 3.0}),
        (Twist, {"v": 1.0, "omega": 2.0}),
        (Goal, {"x": 1.0, "y": 2.0, "yaw": 3.0}),
        (Tolerance, {"metres": 1.0, "radians": 2.0}),
    ],
)
def test_the_small_values_are_tuples_that_unpack_to_their_fields(call, kind, fields):
    value = call(kind, **fields)
    assert value == tuple(fields.values())
    assert {name: getattr(value, name) for name in fields} == fields


def test_the_small_values_keep_their_defaults():
    assert (Pose(), Twist(), Goal(1, 2), Tolerance()) == ((0, 0, 0), (0, 0), (1, 2, None), (0.05, 0.1))


def test_a_pose_advances_along_an_arc(call):
    assert call(Pose(1, 2, 0).advance, twist=Twist(1, 0.5), seconds=math.pi) == pytest.approx((3, 4, math.pi / 2))


def test_states_and_causes_keep_their_names_and_values():
    assert [State[word.upper()].value for word in ACTIVE + INACTIVE] == ACTIVE + INACTIVE
    assert [word for word in ACTIVE + INACTIVE if State(word).active] == ACTIVE
    assert [Cause[word.upper()].value for word in CAUSES] == CAUSES
    assert (State.REACHED, Cause.NONE) == ("reached", "none")


def test_a_robot_keeps_its_facts_and_their_defaults(call):
    defaults = {
        "max_speed": 0.3,
        "max_reverse_speed": 0.1,
        "max_turn_rate": 0.8,
        "max_accel": 0.5,
        "max_turn_accel": 1.5,
        "margin": 0.03,
        "latency": 0,
    }
    facts, footprint = {name: value + 0.01 for name, value in defaults.items()}, Footprint(CORNERS)
    plain, robot = Robot(footprint), call(Robot, footprint=footprint, **facts)
    assert {name: getattr(plain, name) for name in defaults} == defaults
    assert {name: getattr(robot, name) for name in facts} == facts
    assert robot.footprint is footprint


def test_a_footprint_is_a_polygon_or_a_disc(call):
    footprints = call(Footprint, vertices=CORNERS), call(Footprint.disc, radius=0.5)
    assert [clearance(World(ROOM), robot=Robot(one)) for one in footprints] == pytest.approx([1.7, 1.5])


def test_a_world_has_bounds_polygons_and_circles(call):
    world = call(World, bounds=ROOM, polygons=[[(1, -1), (2, -1), (2, 1), (1, 1)]], circles=[(4, 0, 0.1)])
    assert [clearance(world, (x, 0, 0)) for x in (-1.5, 0.4, 3.2)] == pytest.approx([0.2, 0.3, 0.4])
    assert clearance(World()) == clearance(None) > 1000


def test_a_grid_has_row_0_at_the_bottom_and_tells_unknown_from_occupied(call):
    cells = np.zeros((4, 8), int)
    cells[:2, 4:6], cells[2:, 6:] = 100, -1
    world = call(World.from_grid, cells=cells, resolution=1.0, origin=Pose(-2, -2, 0))
    assert clearance(world, (3, 0.5, 0)) == pytest.approx(0.3)
    causes = {(3, -1): Cause.GOAL_IN_OBSTACLE, (5, 1): Cause.GOAL_IN_UNKNOWN, (9, 0): Cause.GOAL_OUTSIDE}
    for place, cause in causes.items():
        base = Base(Navigator(cart(), world))
        base.navigator.set_goal(Goal(*place))
        step = base.drive()
        assert (step.state, step.cause) == (State.REFUSED, cause)
        assert len(step.reason.splitlines()) == 1
    assert clearance(World.from_grid(cells, 1.0), (0.5, 1, 0)) == pytest.approx(0.2)


@pytest.mark.parametrize("spell", [str, Path])
def test_files_load_from_text_or_a_path(call, spell):
    robot, world = call(load_robot, path=spell(FILES / "disc.yaml")), call(load_world, path=spell(FILES / "room.yaml"))
    assert (type(robot), type(world)) == (Robot, World)
    assert clearance(world, (0.5, 1, 0), robot) == pytest.approx(0.32)


def test_bad_input_is_one_line_that_either_base_class_catches(tmp_path):
    assert issubclass(InputError, LsbCbfError)
    assert issubclass(InputError, ValueError)
    for attempt in (lambda: Footprint([[0, 0], [1, 1]]), lambda: load_robot(tmp_path / "absent.yaml")):
        with pytest.raises(InputError) as caught:
            attempt()
        assert len(str(caught.value).splitlines()) == 1


def test_a_trip_through_a_waypoint_fills_every_field_of_its_steps(call):
    navigator = call(Navigator, robot=cart(), world=World(ROOM, circles=[(2, 0, 0.3)]))
    base = Base(navigator)
    assert base.drive().state is State.IDLE
    assert navigator.route.shape == (0, 3)

    call(navigator.set_goal, goals=[Goal(2, 1), Goal(4, 0, -1)], tolerance=Tolerance(0.02, 0.04))
    step = base.drive(1)
    assert isinstance(step, Step)
    assert isinstance(step.command, Twist)
    assert (step.state, step.cause, step.reason) == (State.DRIVING, Cause.NONE, "")
    assert 1 < step.clearance < 1.8
    assert 3.5 < step.remaining < 8
    assert step.waypoints_left == 2
    assert step.guarded is False
    assert (step.horizon.shape[1:], step.balls.shape[1:], navigator.route.shape[1:]) == ((3,), (4,), (3,))
    assert math.dist(step.horizon[0, :2], base.pose[:2]) < 0.2
    assert math.dist(step.balls[0, :2], base.pose[:2]) < 0.2
    assert step.balls[:, 3].min() > 0
    assert (step.learned_balls, step.source) == (0, "exact")
    assert isinstance(step.source_reason, str)
    assert math.dist(navigator.route[-1, :2], (4, 0)) <= 0.02

    step = base.drive()
    assert (step.state, step.command, step.waypoints_left, step.remaining) == (State.REACHED, (0, 0), 0, 0)
    assert math.dist(base.pose[:2], (4, 0)) <= 0.02
    assert base.pose.yaw == pytest.approx(-1, abs=0.04)
    assert min(step.clearance for step in base.steps) >= navigator.robot.margin


def test_a_bad_goal_raises_nothing_and_is_refused():
    base = Base(Navigator(cart()))
    base.navigator.set_goal(Goal(math.nan, 0))
    step = base.drive()
    assert (step.state, step.cause) == (State.REFUSED, Cause.INVALID_GOAL)


def test_routes_are_planned_on_the_executor():
    class Awaited(Executor):
        """Ends each job before it returns, so that the trip does not depend on the machine's speed."""

        jobs = 0

        def submit(self, function, /, *arguments, **keywords):
            self.jobs += 1
            with ThreadPoolExecutor(1) as pool:
                return pool.submit(function, *arguments, **keywords)

    executor = Awaited()
    base = Base(Navigator(cart(), World(ROOM), lidar=False, executor=executor))
    base.navigator.set_goal(Goal(1, 0))
    assert base.drive().state is State.REACHED
    assert executor.jobs > 0


def test_with_a_lidar_the_robot_moves_only_once_it_has_a_scan():
    base = Base(Navigator(cart(), lidar=True))
    base.navigator.set_goal(Goal(1, 0))
    base.drive(1)
    assert base.pose == (0, 0, 0)
    assert base.drive(scan=Scan(np.full(360, math.inf), -math.pi, math.tau / 360, 10.0)).state is State.REACHED


def test_a_scan_is_placed_by_its_mount_and_where_it_was_taken_until_it_is_forgotten(call):
    # A wall 2 m ahead of the lidar, which sits 0.1 m ahead of a base that was 0.4 m further back.
    ranges = 2 / np.cos(-0.5 + 0.01 * np.arange(101))
    scan = call(
        Scan,
        ranges=ranges,
        angle_min=-0.5,
        angle_increment=0.01,
        range_max=10.0,
        range_min=0.05,
        mount=Pose(0.1, 0, 0),
        taken_at=Pose(-0.4, 0, 0),
    )
    assert (scan.angle_min, scan.angle_increment, scan.range_max, scan.range_min) == (-0.5, 0.01, 10.0, 0.05)
    navigator = Navigator(cart(), World(ROOM), lidar=True)
    step = call(navigator.step, now=0.0, pose=Pose(), twist=Twist(), scan=scan)
    assert step.clearance == pytest.approx(1.4, abs=0.05)
    navigator.forget_scans()
    assert navigator.step(TICK, Pose()).clearance == pytest.approx(1.7)


def test_braking_stops_the_robot_and_keeps_the_goal(call):
    base = under_way()
    for _ in range(60):
        step = base.obey(call(base.navigator.brake, now=base.now, reason="no odometry"))
    assert (step.command, step.state.active, step.reason) == ((0, 0), True, "no odometry")
    assert math.isnan(step.clearance)
    assert base.drive().state is State.REACHED


def test_a_canceled_trip_ends_at_rest():
    base = under_way()
    base.navigator.cancel()
    assert base.drive(TICK).state is State.BRAKING
    step = base.drive()
    assert (step.state, step.command) == (State.CANCELED, (0, 0))


def test_a_new_world_counts_from_the_next_step(call):
    navigator = Navigator(cart(), World(ROOM))
    call(navigator.set_world, world=World(ROOM, circles=[(1, 0, 0.2)]))
    assert navigator.step(0.0, Pose()).clearance == pytest.approx(0.5)


def test_limits_are_set_left_alone_and_lifted(call):
    base = Base(Navigator(cart(), World(ROOM)))
    call(base.navigator.set_limits, speed_limit=0.2, margin=0.1)
    call(base.navigator.set_limits, speed_limit=None, margin=None)
    base.navigator.set_goal(Goal(5, 0))
    base.drive(3)
    assert 0.1 < max(step.command.v for step in base.steps) <= 0.2 + 1e-9
    base.navigator.set_limits(math.inf)
    assert base.drive().state is State.REACHED
    assert 0.4 < max(step.command.v for step in base.steps) <= 0.8 + 1e-9
    assert (base.navigator.robot.margin, base.navigator.robot.max_speed) == (0.1, 0.8)
