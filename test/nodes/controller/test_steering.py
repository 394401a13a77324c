"""Somebody else's commands on `cmd_vel_in`."""

import pytest
from geometry_msgs.msg import Twist, TwistStamped, Vector3
from nodes.network import Network
from nodes.processes import NODE
from nodes.stand_in import StandIn
from rclpy.time import Time
from std_msgs.msg import Header
from std_srvs.srv import Trigger


class Driver(StandIn):
    """It holds a stick."""

    stick = None

    def advance(self, duration):
        super().advance(duration)
        if self.stick is not None:
            self.joystick.publish(self.stick)

    def plug_in(self, kind):
        self.joystick = self.create_publisher(kind, "cmd_vel_in", 10)
        self.network.until(self.joystick.get_subscription_count)


def ahead(speed):
    return Twist(linear=Vector3(x=speed))


@pytest.fixture(scope="module")
def driver(tmp_path_factory, robot, room):
    with Network(tmp_path_factory.mktemp("steering"), simulated=True) as network:
        network.launch("navigation", robot=robot, map=room, use_sim_time=True)
        yield Driver(network)


@pytest.fixture
def base(driver):
    driver.position, driver.yaw = 8.5 + 2j, 0.0
    driver.network.run(0.7)
    driver.await_ready()
    yield driver
    driver.stick = None
    driver.destroy_publisher(driver.joystick)
    driver.network.until(lambda: driver.status.state != "steering" and not driver.v)


def test_a_safe_twist_goes_out_unchanged_until_the_input_goes_quiet(base):
    base.plug_in(Twist)
    base.stick = Twist(linear=Vector3(x=0.2), angular=Vector3(z=0.1))
    base.network.run(1.5)
    assert (base.status.state, base.commands[-1]) == ("steering", pytest.approx((0.2, 0.1), abs=0.005))
    base.stick = None
    base.network.run(1.5)
    sent = len(base.commands)
    base.network.run(0.5)
    assert (base.v, base.status.state, len(base.commands)) == (0, "idle", sent)


def test_a_stamped_stick_held_toward_a_wall_stops_short_of_it_and_backs_away(base):
    base.plug_in(TwistStamped)
    base.stick = TwistStamped(twist=ahead(1.0))
    base.network.run(4)
    assert 0.02 < base.least_clearance <= base.clearance < 0.2
    base.stick = TwistStamped(twist=ahead(-0.5))
    base.network.until(lambda: base.clearance > 0.4)


def test_an_old_command_is_ignored_with_a_warning(base):
    base.plug_in(TwistStamped)
    base.stick = TwistStamped(header=Header(stamp=Time(seconds=5).to_msg()), twist=ahead(0.5))
    base.network.until(lambda: "a command on /cmd_vel_in is ignored" in base.network.processes[0].log)
    assert base.position == 8.5 + 2j


def test_a_goal_takes_over_from_the_stick(base):
    base.plug_in(Twist)
    base.stick = ahead(-0.2)
    base.network.until(lambda: base.v < -0.08)
    since = len(base.statuses)
    base.send_goal(9, 2)
    base.network.until(lambda: any(one.state == "reached" for one in base.statuses[since:]))
    assert base.distance_to(9, 2) < 0.1


def test_stop_overrules_the_stick_until_it_is_let_go(base):
    base.plug_in(Twist)
    base.stick = ahead(-0.3)
    base.network.until(lambda: base.v < -0.08)
    assert base.call(Trigger, "stop", Trigger.Request()).message == "stopping"
    base.network.run(2)
    assert base.v == 0
    base.stick = ahead(0.0)
    base.network.run(0.3)
    base.stick = ahead(-0.3)
    base.network.until(lambda: base.v < -0.08)


def test_a_stick_does_not_move_a_robot_whose_lidar_is_silent(base):
    base.plug_in(Twist)
    base.stick = ahead(-0.3)
    base.network.until(lambda: base.v < -0.08)
    base.silent = {"scan"}
    base.network.run(1.5)
    base.silent = set()
    assert (base.v, "scan" in base.status.fault) == (0, True)


def test_commands_that_would_come_back_as_input_are_refused_at_the_start(network):
    controller = network.start([*NODE, "controller", "--ros-args", "-p", "robot:=cross", "-r", "cmd_vel_in:=cmd_vel"])
    network.until(controller.ended)
    assert "error: cmd_vel_in: /cmd_vel is also cmd_vel" in controller.log
