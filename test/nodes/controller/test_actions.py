import math
import signal

import pytest
from action_msgs.msg import GoalStatus
from lsb_cbf_msgs.action import Navigate
from nodes.network import Network
from nodes.probe import planar, stamped_pose
from nodes.processes import LSB_CBF
from nodes.stand_in import StandIn
from rcl_interfaces.srv import SetParameters
from rclpy.action import ActionClient
from rclpy.parameter import Parameter
from std_srvs.srv import Trigger


class Client(StandIn):
    def __init__(self, network):
        super().__init__(network)
        self.feedback = []
        self.action = ActionClient(self, Navigate, "navigate")

    def navigate(self, *goals):
        goal = Navigate.Goal(poses=[stamped_pose(*goal) for goal in goals])
        return self.network.result(self.action.send_goal_async(goal, lambda m: self.feedback.append(m.feedback.status)))

    def set_off(self):
        handle = self.navigate((self.far_x(), 2))
        self.network.until(lambda: self.v > 0.5)
        return handle

    def far_x(self):
        return 1 if self.position.real > 5 else 9

    def ending(self, handle):
        response = self.network.result(handle.get_result_async())
        return response.status, response.result.outcome, response.result.cause

    def set(self, name, value):
        request = SetParameters.Request(parameters=[Parameter(name, value=value).to_parameter_msg()])
        return self.call(SetParameters, "controller/set_parameters", request).results[0]


@pytest.fixture(scope="module")
def base(tmp_path_factory, robot, room):
    with Network(tmp_path_factory.mktemp("actions"), simulated=True) as network:
        network.launch("navigation", robot=robot, map=room, use_sim_time=True)
        base = Client(network)
        base.await_ready()
        network.until(base.action.server_is_ready)
        yield base


def test_several_poses_are_passed_in_order_with_feedback(base):
    goals = [(3, 3), (3, 1), (5, 2, 0.0)]
    base.feedback.clear()
    assert base.ending(base.navigate(*goals)) == (GoalStatus.STATUS_SUCCEEDED, "reached", "none")
    misses = [[math.dist(planar(status.pose)[:2], goal[:2]) for status in base.feedback] for goal in goals]
    assert max(map(min, misses)) < 0.15
    passed_at = [miss.index(min(miss)) for miss in misses]
    assert passed_at == sorted(passed_at)
    assert {status.waypoints_left for status in base.feedback} >= {1, 2, 3}


def test_the_heading_of_a_waypoint_is_kept(base):
    base.feedback.clear()
    assert base.ending(base.navigate((6, 2, math.pi / 2), (8, 2)))[1] == "reached"
    poses = [planar(status.pose) for status in base.feedback]
    assert any(math.dist((x, y), (6, 2)) < 0.15 and abs(yaw - math.pi / 2) < 0.3 for x, y, yaw in poses)


@pytest.mark.parametrize("aside", [0.0, 0.3])
def test_a_goal_that_is_repeated_or_moved_does_not_stop_the_robot(base, aside):
    x = base.far_x()
    base.send_goal(x, 2)
    base.network.until(lambda: base.v > 0.9)
    since = len(base.commands)
    for count in (1, 2, 3):
        base.send_goal(x, 2 + count * aside)
        base.network.run(0.3)
    assert min(v for v, _ in base.commands[since:]) > 0.5
    assert base.await_outcome().state == "reached"
    assert base.distance_to(x, 2 + 3 * aside) < 0.06


def test_a_cancelled_goal_ends_canceled_with_the_robot_at_rest_and_the_controller_silent(base):
    handle = base.set_off()
    handle.cancel_goal_async()
    assert base.ending(handle) == (GoalStatus.STATUS_CANCELED, "canceled", "none")
    base.network.run(0.5)
    assert (base.v, base.commands[-1]) == (0, (0, 0))
    sent = len(base.commands)
    base.network.run(2)
    assert len(base.commands) == sent


def test_a_goal_can_be_cancelled_while_an_input_is_down(base):
    handle = base.set_off()
    base.silent = {"odom"}
    base.network.until(lambda: base.status.fault)
    handle.cancel_goal_async()
    assert base.ending(handle)[0] == GoalStatus.STATUS_CANCELED
    base.silent = set()
    base.await_ready()


def test_a_replaced_goal_ends_aborted_and_the_new_one_is_reached(base):
    first, second = base.set_off(), base.navigate((5, 3))
    assert base.ending(first) == (GoalStatus.STATUS_ABORTED, "canceled", "preempted")
    assert base.ending(second)[0] == GoalStatus.STATUS_SUCCEEDED
    assert base.distance_to(5, 3) < 0.06


@pytest.mark.parametrize(
    ("goals", "cause"),
    [
        ([], "invalid_goal"),
        ([(math.inf, 1)], "invalid_goal"),
        ([(2, 2, math.nan)], "invalid_goal"),
        ([(12, 2)], "goal_outside"),
    ],
)
def test_a_refused_goal_ends_aborted_with_its_cause(base, goals, cause):
    assert base.ending(base.navigate(*goals)) == (GoalStatus.STATUS_ABORTED, "refused", cause)


def test_the_stop_service_ends_a_goal_from_the_topic(base):
    base.send_goal(base.far_x(), 2)
    base.network.until(lambda: base.v > 0.5)
    assert base.call(Trigger, "stop", Trigger.Request()).success
    assert base.await_outcome().state == "canceled"


def test_the_speed_limit_changes_on_the_way_and_takes_whole_numbers(base):
    handle = base.set_off()
    assert base.set("speed_limit", 0.25).successful
    base.network.run(1.5)
    since = len(base.commands)
    base.network.run(1)
    assert 0.2 < max(v for v, _ in base.commands[since:]) <= 0.25 + 1e-9
    assert base.set("speed_limit", 1).successful
    base.network.until(lambda: base.v > 0.5)
    assert base.ending(handle)[1] == "reached"


def test_the_margin_changes_at_run_time(base):
    near_the_wall = (5, 0.35, 0.0)
    assert base.set("margin", 0.3).successful
    assert base.go(*near_the_wall).state == "refused"
    assert base.set("margin", 0.05).successful
    assert base.go(*near_the_wall).state == "reached"


@pytest.mark.parametrize(
    ("name", "value"), [("margin", -1), ("margin", math.nan), ("speed_limit", "x"), ("scan", False)]
)
def test_a_value_that_cannot_be_used_is_refused_with_a_reason(base, name, value):
    result = base.set(name, value)
    assert not result.successful
    assert name in result.reason


@pytest.mark.parametrize(("goal", "status", "words"), [("4,2,0.5", 0, "reached"), ("-3,2", 1, "refused")])
def test_goto_tells_the_outcome_by_its_words_and_exit_status(base, goal, status, words):
    goto = base.network.start([*LSB_CBF, "goto", goal])
    base.network.until(goto.ended)
    assert goto.popen.returncode == status
    assert words in goto.log


def test_interrupting_goto_stops_the_robot(base):
    assert base.set("speed_limit", 0.05).successful
    goto = base.network.start([*LSB_CBF, "goto", f"{base.far_x()},2"])
    base.network.until(lambda: base.status.state == "driving")
    goto.popen.send_signal(signal.SIGINT)
    assert base.await_outcome().state == "canceled"
    assert base.set("speed_limit", 1).successful
