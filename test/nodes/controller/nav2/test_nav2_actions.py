"""Nav2's actions. The error codes are written as numbers, as its clients compare them."""

import math

import numpy as np
import pytest
from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Point
from nav_msgs.msg import Path
from nodes.controller.nav2.client import ABORTED, CANCELED, SUCCEEDED, running
from nodes.probe import planar, seconds, stamped_pose
from std_srvs.srv import Trigger

IN_THE_WALL, OFF_THE_MAP = (2, 0.05, 0.0), (12, 2)


@pytest.fixture(scope="module")
def jazzy(pytestconfig, tmp_path_factory, robot, room):
    with running(pytestconfig.cache, tmp_path_factory.mktemp("jazzy"), "jazzy", robot=robot, map=room) as client:
        yield client


@pytest.fixture(scope="module")
def kilted(pytestconfig, tmp_path_factory, robot, room):
    with running(pytestconfig.cache, tmp_path_factory.mktemp("kilted"), "kilted", robot=robot, map=room) as client:
        yield client


@pytest.fixture(params=["jazzy", "kilted"])
def either(request):
    (client := request.getfixturevalue(request.param)).put(2, 2)
    return client


@pytest.fixture
def base(kilted):
    kilted.put(2, 2)
    return kilted


def path_of(points, frame="map"):
    return Path(header=stamped_pose(0, 0, frame=frame).header, poses=[stamped_pose(*one, frame="") for one in points])


def test_a_pose_is_reached_with_feedback(either):
    assert either.outcome("navigate_to_pose", pose=stamped_pose(3, 2, 0.0)) == (SUCCEEDED, 0)
    assert either.distance_to(3, 2) < 0.06
    middle = min(either.feedback, key=lambda one: abs(one.current_pose.pose.position.x - 2.5))
    assert middle.distance_remaining == pytest.approx(0.5, abs=0.15)
    assert seconds(middle.navigation_time) > 0.5
    assert seconds(middle.estimated_time_remaining) > 0.3


def test_a_navigator_fails_with_the_code_of_its_planner(either):
    status, result = either.do("navigate_to_pose", pose=stamped_pose(*IN_THE_WALL))
    assert (status, result.error_code) == (ABORTED, 206)
    assert "goal" in result.error_msg
    assert either.outcome("navigate_through_poses", poses=either.poses((3, 2), OFF_THE_MAP)) == (ABORTED, 304)
    assert either.outcome("navigate_through_poses", poses=either.poses()) == (ABORTED, 309)
    lost = {"jazzy": 202, "kilted": 9002}[either.distribution]
    assert either.outcome("navigate_to_pose", pose=stamped_pose(3, 2, frame="nowhere")) == (ABORTED, lost)


def test_poses_are_passed_and_counted_down(either):
    status, result = either.do("navigate_through_poses", poses=either.poses((2.7, 2), (3.4, 2.2)))
    assert (status, either.distance_to(3.4, 2.2) < 0.06) == (SUCCEEDED, True)
    assert list(dict.fromkeys(one.number_of_poses_remaining for one in either.feedback)) == [2, 1]
    if either.distribution == "kilted":
        assert [one.waypoint_status for one in either.feedback[-1].waypoint_statuses] == [1, 0]
        assert [(one.waypoint_index, one.waypoint_status) for one in result.waypoint_statuses] == [(0, 1), (1, 1)]


def test_waypoints_are_stopped_at_in_loops_and_the_missed_are_reported(either):
    poses, since = [stamped_pose(*goal) for goal in [(2.3, 2), (2.6, 2), OFF_THE_MAP]], len(either.statuses)
    status, result = either.do("follow_waypoints", poses=poses, goal_index=1, number_of_loops=1)
    assert (status, result.error_code) == (SUCCEEDED, 0)
    index = "index" if either.distribution == "jazzy" else "waypoint_index"
    assert [(getattr(one, index), one.error_code) for one in result.missed_waypoints] == [(2, 204)] * 2
    stops = [round(one.pose.position.x / 0.3 - 2 / 0.3) for one in either.statuses[since:] if one.state == "planning"]
    assert [stop for stop, before in zip(stops[1:], stops, strict=False) if stop != before] == [2, 1, 2]
    assert {0, 1} <= {one.current_waypoint for one in either.feedback}


def test_waypoints_that_make_no_sense_are_refused(either):
    code = {"jazzy": 600, "kilted": 602}[either.distribution]
    assert either.outcome("follow_waypoints", poses=[]) == (ABORTED, code)
    status, result = either.do("follow_waypoints", poses=[stamped_pose(3, 2)], goal_index=1)
    assert (status, result.error_code, result.error_msg.split(":")[0]) == (ABORTED, code, "goal_index")


def test_a_path_is_planned_through_poses_without_driving(either):
    goals, sent = either.poses((4, 3), (6, 1)), len(either.commands)
    status, result = either.do("compute_path_through_poses", goals=goals, start=stamped_pose(1, 1, 0.0), use_start=True)
    points = np.array([planar(one.pose)[:2] for one in result.path.poses])
    assert (status, result.path.header.frame_id) == (SUCCEEDED, "map")
    assert points[[0, -1]] == pytest.approx(np.array([(1, 1), (6, 1)]), abs=0.05)
    assert np.hypot(*(points - (4, 3)).T).min() < 0.1
    assert len(either.commands) == sent
    assert either.outcome("compute_path_through_poses", goals=either.poses()) == (ABORTED, 309)


@pytest.mark.parametrize(
    ("start", "goal", "code"),
    [(OFF_THE_MAP, (3, 2), 203), ((2, 2), OFF_THE_MAP, 204), (IN_THE_WALL, (3, 2), 205), ((2, 2), IN_THE_WALL, 206)],
)
def test_a_plan_that_fails_has_nav2s_code(kilted, start, goal, code):
    request = {"start": stamped_pose(*start), "goal": stamped_pose(*goal), "use_start": True}
    assert kilted.outcome("compute_path_to_pose", **request) == (ABORTED, code)


def test_a_plan_that_waits_for_its_frame_fails_or_is_cancelled(kilted):
    lost = stamped_pose(3, 2, frame="nowhere")
    assert kilted.outcome("compute_path_to_pose", goal=lost) == (ABORTED, 202)
    kilted.network.clock_paused = True
    handle = kilted.send("compute_path_to_pose", goal=lost)
    kilted.network.result(handle.cancel_goal_async())
    kilted.network.clock_paused = False
    assert kilted.ending(handle)[0] == CANCELED


def test_a_planned_path_starts_at_the_robot_and_is_followed(base):
    path = base.do("compute_path_to_pose", goal=stamped_pose(3.2, 2.4, 0.5), start=stamped_pose(8, 1))[1].path
    assert planar(path.poses[0].pose)[:2] == pytest.approx((2, 2), abs=0.02)
    assert base.outcome("follow_path", path=path) == (SUCCEEDED, 0)
    assert (base.distance_to(3.2, 2.4), base.yaw) == pytest.approx((0, 0.5), abs=0.1)
    assert max(one.speed for one in base.feedback) > 0.3
    assert max(one.distance_to_goal for one in base.feedback) > 1 > base.feedback[-1].distance_to_goal
    assert base.outcome("follow_path", path=Path()) == (ABORTED, 103)


def test_a_path_in_another_frame_is_followed_where_that_frame_was(base):
    base.put(2, 2, math.pi / 2)
    assert base.outcome("follow_path", path=path_of([(0, 0), (0.6, 0), (0.6, -0.6)], "base_link")) == (SUCCEEDED, 0)
    assert base.distance_to(2.6, 2.6) < 0.06


def test_the_robot_spins_backs_up_and_drives_on_its_heading(either):
    status, result = either.do("spin", target_yaw=-1.0)
    assert (status, either.yaw) == (SUCCEEDED, pytest.approx(-1, abs=0.05))
    assert -1.05 < either.feedback[-1].angular_distance_traveled < -0.8
    assert seconds(result.total_elapsed_time) > 0.6
    since = len(either.commands)
    assert either.outcome("backup", target=Point(x=0.2), speed=0.08) == (SUCCEEDED, 0)
    assert either.distance_to(2 - 0.2 * math.cos(1), 2 + 0.2 * math.sin(1)) < 0.03
    assert min(v for v, _ in either.commands[since:]) == pytest.approx(-0.08, abs=0.005)
    assert 0.15 < either.feedback[-1].distance_traveled < 0.22
    assert either.outcome("drive_on_heading", target=Point(x=0.2), speed=0.5) == (SUCCEEDED, 0)
    assert either.distance_to(2, 2) < 0.03


def test_a_behaviour_ends_when_its_time_is_up(base):
    assert base.outcome("spin", target_yaw=20.0, time_allowance=Duration(sec=1)) == (ABORTED, 701)
    assert 0.5 < base.yaw < 2.5


def test_a_behaviour_stops_short_of_a_wall_even_when_told_not_to_check(base):
    base.put(0.6, 2)
    assert base.outcome("backup", target=Point(x=1.0), speed=0.5, disable_collision_checks=True) == (ABORTED, 714)
    assert 0.02 < base.clearance < 0.2
    assert "disable_collision_checks is ignored" in base.controller.log


def test_a_plan_or_a_senseless_behaviour_leaves_the_trip_alone(base):
    handle = base.send("navigate_to_pose", pose=stamped_pose(4, 2))
    assert base.outcome("backup", target=Point(y=1.0), speed=0.1) == (ABORTED, 713)
    assert base.outcome("drive_on_heading", target=Point(x=1.0), speed=-0.1) == (ABORTED, 724)
    assert base.outcome("compute_path_to_pose", goal=stamped_pose(1, 1)) == (SUCCEEDED, 0)
    assert base.ending(handle)[0] == SUCCEEDED


def endless(base):
    handle = base.send("follow_waypoints", poses=[stamped_pose(9, 2), stamped_pose(1, 2)], number_of_loops=1000)
    base.network.until(lambda: base.v > 0.3)
    return handle


def test_a_cancelled_goal_ends_canceled_at_rest_without_an_error(base):
    handle = endless(base)
    handle.cancel_goal_async()
    status, result = base.ending(handle)
    base.network.run(0.05)  # The result may overtake its tick's command.
    assert (status, result.error_code, base.commands[-1]) == (CANCELED, 0, (0, 0))


def test_a_goal_of_another_action_replaces_a_round_of_waypoints(base):
    first, second = endless(base), base.send("spin", target_yaw=0.3)
    status, result = base.ending(first)
    assert (status, result.error_msg) == (ABORTED, "a new goal replaced this one")
    assert base.ending(second)[0] == SUCCEEDED


def test_the_stop_service_ends_a_round_of_waypoints(base):
    handle = endless(base)
    base.call(Trigger, "stop", Trigger.Request())
    assert base.ending(handle)[0] == ABORTED


def test_a_client_hears_of_it_when_the_controller_ends(base):
    result = endless(base).get_result_async()
    base.network.run(0.2)
    base.controller.popen.terminate()
    response = base.network.result(result)
    assert (response.status, response.result.error_msg) == (ABORTED, "the controller is shutting down")
    base.network.until(base.controller.ended)
    assert base.controller.popen.returncode == 0
