"""Each fault strikes at full speed toward a wall, on a base that would keep its last command for ever."""

import math
import signal
import sys
from itertools import pairwise
from pathlib import Path

import pytest
from nodes.network import Network
from nodes.probe import seconds
from nodes.stand_in import ACCEL, ROBOT_FILE, TOP_SPEED, Lidar, StandIn
from std_msgs.msg import String

from lsb_cbf_controller.geometry.pose import TICK
from lsb_cbf_controller.nodes.controller.node import PARAMETERS
from lsb_cbf_controller.nodes.launching.graphs import GRAPHS

DEFAULTS = {parameter.name: parameter.default for parameter in PARAMETERS}
WEST, EAST = (0.4, 2, math.pi), (9.6, 2, 0.0)


def start_controller(network, robot, room, simulated=True):
    (node,) = GRAPHS["navigation"].nodes({"robot": str(robot), "map": str(room), "use_sim_time": str(simulated)})
    return network.start([sys.executable, str(Path(__file__).with_name("faulty_controller.py")), *node.arguments()])


def charge(base, room_left=2.6):
    """Head for the farther wall until it is near."""
    goal = WEST if base.position.real > 5 else EAST
    base.await_ready()
    base.send_goal(*goal)
    base.network.until(lambda: base.distance_to(*goal[:2]) < room_left)
    assert base.v > 0.95 * TOP_SPEED
    return len(base.statuses)


def braking_start(base, since, words):
    """Wait for rest, check the way there, and return when the first slower command was due."""
    base.network.until(lambda: base.commands[-1] == (0, 0) and base.v == 0)
    faulty = [status for status in base.statuses[since:] if status.fault]
    assert words in faulty[0].fault
    speeds = [status.command.linear.x for status in faulty]
    assert speeds[0] < TOP_SPEED - 0.5 * ACCEL * TICK
    assert all(later <= earlier for earlier, later in pairwise(speeds))
    assert base.least_clearance > 0
    return seconds(faulty[0].header.stamp)


def assert_resumes(base):
    assert base.await_outcome().state == "reached"
    assert base.least_clearance > 0


@pytest.fixture(scope="module")
def base(tmp_path_factory, robot, room):
    with Network(tmp_path_factory.mktemp("faults"), simulated=True) as network:
        start_controller(network, robot, room)
        yield StandIn(network)


@pytest.mark.parametrize(
    ("topic", "timeout", "words"),
    [
        ("odom", "odom_timeout", "odometry on /odom is stale"),
        ("scan", "scan_timeout", "scan on /scan is stale"),
        ("tf", "transform_timeout", "from 'map' to 'odom' is stale"),
    ],
)
def test_a_silent_input_brakes_within_its_timeout_and_a_tick_until_it_is_back(base, topic, timeout, words):
    since = charge(base)
    base.silent = {topic}
    assert braking_start(base, since, words) - base.published[topic] <= DEFAULTS[timeout] + TICK + 1e-6
    base.network.run(2)
    assert base.v == 0
    assert base.diagnostics[-1].status[0].level == base.diagnostics[-1].status[0].ERROR
    base.silent = set()
    assert_resumes(base)


def garble(base, topic):
    """Returns when the first bad message went out."""
    last_good, base.garbled = base.published[topic], {topic}
    base.network.until(lambda: base.published[topic] > last_good)
    return base.published[topic]


def test_odometry_that_is_not_finite_brakes_at_once(base):
    since, first_bad = charge(base), garble(base, "odom")
    assert braking_start(base, since, "not finite") - first_bad <= TICK + 1e-6
    base.garbled = set()
    assert_resumes(base)


@pytest.mark.parametrize("no_return", [math.inf, 0.0, math.nan])
def test_a_covered_lidar_brakes_at_once_and_is_named_however_its_driver_writes_no_return(
    lockstep, robot, room, no_return
):
    controller, base = start_controller(lockstep, robot, room), StandIn(lockstep, lidars=[Lidar(no_return=no_return)])
    since, first_bad = charge(base), garble(base, "scan")
    lockstep.until(lambda: base.v == 0)
    blind = next(status for status in base.statuses[since:] if "lidar is blind" in status.reason)
    assert seconds(blind.header.stamp) - first_bad <= TICK + 1e-6
    assert blind.command.linear.x < TOP_SPEED - 0.5 * ACCEL * TICK
    lockstep.run(2)
    diagnosis = base.diagnostics[-1].status[0]
    assert (base.v, base.status.state, diagnosis.level) == (0, "waiting", diagnosis.WARN)
    assert "lidar is blind" in diagnosis.message
    assert "lidar is blind" in controller.log
    base.garbled = set()
    assert_resumes(base)


@pytest.mark.parametrize("jump", [-500, 500])
def test_a_jump_of_the_clock_brakes_and_the_trip_goes_on(base, jump):
    since = charge(base)
    base.network.clock_ns += jump * 10**9
    base.network.until(lambda: base.status.fault)
    assert "clock jumped" in base.status.fault
    assert base.status.command.linear.x < base.statuses[since - 1].command.linear.x
    assert_resumes(base)


def test_a_clock_that_stops_while_the_base_rolls_on_brakes_it(base):
    since = charge(base)
    base.network.clock_paused = True
    braking_start(base, since, "clock stands still")
    base.network.clock_paused = False
    assert_resumes(base)


@pytest.fixture(scope="module")
def sabotage(base):
    publisher = base.create_publisher(String, "sabotage", 10)
    base.network.until(publisher.get_subscription_count)
    return publisher


def test_a_solver_that_returns_garbage_causes_no_contact(base, sabotage):
    since = charge(base)
    sabotage.publish(String(data="solver"))
    base.await_outcome()
    sabotage.publish(String())
    assert any(status.guarded for status in base.statuses[since:])
    assert base.least_clearance > 0


@pytest.mark.parametrize("where", ["callback", "step"])
def test_an_exception_brakes_and_the_trip_goes_on(base, sabotage, where):
    since = charge(base)
    base.network.until(lambda: sabotage.publish(String(data=where)) or base.v == 0)
    braking_start(base, since, "RuntimeError('sabotage')")
    sabotage.publish(String())
    assert_resumes(base)


def test_a_late_tick_brakes_and_the_trip_goes_on(network, robot, room):
    controller, base = start_controller(network, robot, room, simulated=False), StandIn(network)
    base.position = 6 + 2j
    base.await_ready()
    base.send_goal(*EAST)
    network.until(lambda: base.v > 0.95 * TOP_SPEED)
    controller.popen.send_signal(signal.SIGSTOP)
    network.run(0.25)
    since, speed = len(base.statuses), base.commands[-1][0]
    controller.popen.send_signal(signal.SIGCONT)
    assert_resumes(base)
    late = next(status for status in base.statuses[since:] if "s late" in status.fault)
    assert late.command.linear.x < speed


def test_a_tick_is_a_fault_only_when_it_is_later_than_max_stall(lockstep, room):
    (robot := lockstep.folder / "robot.yaml").write_text(f"{ROBOT_FILE}max_stall: 0.4")
    start_controller(lockstep, robot, room)
    base = StandIn(lockstep)
    since = charge(base, room_left=6)

    def stall(duration):
        """The whole computer stands still, so the next tick has not heard any input either."""
        base.silent = {"odom", "scan", "tf"}
        base.advance(duration)
        lockstep.clock_ns += round(duration * 1e9)
        lockstep.run(TICK / 2)
        base.silent = set()
        lockstep.run(0.3)

    stall(0.4)
    assert not any(status.fault for status in base.statuses[since:])
    assert min(status.command.linear.x for status in base.statuses[since:]) > 0.9 * TOP_SPEED
    stall(0.5)
    assert "0.50 s late" in base.status.fault
    assert_resumes(base)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_stop_signal_brakes_in_the_next_tick_and_the_last_command_is_zero(lockstep, robot, room, number):
    controller, base = start_controller(lockstep, robot, room), StandIn(lockstep)
    since = charge(base, room_left=1.5)
    controller.popen.send_signal(number)
    signalled = lockstep.now_ns() / 1e9
    assert braking_start(base, since, "shutting down") - signalled <= TICK + 1e-6
    lockstep.until(controller.ended)
    assert (controller.popen.returncode, base.commands[-1], base.status.cause) == (0, (0, 0), "shutdown")
    assert "Traceback" not in controller.log
