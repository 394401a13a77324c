"""The controller node: inputs to the navigator, and its command to the base, once a tick."""

from __future__ import annotations

import math
import traceback
from contextlib import ExitStack
from dataclasses import replace

from lsb_cbf_controller.files.described import TOLERANCE_RANGES
from lsb_cbf_controller.files.robot import read_robot_file
from lsb_cbf_controller.files.shipped import robot_file
from lsb_cbf_controller.geometry.pose import TICK, Tolerance
from lsb_cbf_controller.nodes.controller.actions import GoalServers
from lsb_cbf_controller.nodes.controller.assembly import assembled
from lsb_cbf_controller.nodes.controller.commands import CommandOutput
from lsb_cbf_controller.nodes.controller.display import Display
from lsb_cbf_controller.nodes.controller.feed import ServerFeed
from lsb_cbf_controller.nodes.controller.inputs.observer import Inputs
from lsb_cbf_controller.nodes.controller.nav2 import servers
from lsb_cbf_controller.nodes.controller.nav2.filters import Filters
from lsb_cbf_controller.nodes.controller.nav2.speed_limit import SpeedLimitInput
from lsb_cbf_controller.nodes.controller.observation import Observation
from lsb_cbf_controller.nodes.controller.pilot import Pilot
from lsb_cbf_controller.nodes.controller.reports import Reports, status_message
from lsb_cbf_controller.nodes.controller.steering import SteeringInput
from lsb_cbf_controller.nodes.controller.ticker import Tick, Ticker
from lsb_cbf_controller.nodes.controller.zones import FramedZones, PlacedZones
from lsb_cbf_controller.nodes.plumbing import process, real_time, wiring
from lsb_cbf_controller.nodes.plumbing.contract import CONTROLLERS
from lsb_cbf_controller.nodes.plumbing.fault import Fault
from lsb_cbf_controller.nodes.plumbing.maps import FREE_UP_TO, MapSource
from lsb_cbf_controller.nodes.plumbing.masks import MASKS, mask_file_zones
from lsb_cbf_controller.nodes.plumbing.messages import header_message
from lsb_cbf_controller.nodes.plumbing.parameters import ROBOT, Parameter, declare
from lsb_cbf_controller.nodes.plumbing.zone_display import ZoneDisplay
from lsb_cbf_controller.status import Step
from lsb_cbf_controller.trip.patience import PATIENCE

HOLD = 0.5
"""Seconds of braking after a fault that is over at once: a late tick, a jump of the clock, an exception."""
_DISCOVERY = 3.0
"""Seconds after start-up in which a missing publisher or subscriber may just not have been discovered."""
_TICKS_A_SECOND = round(1 / TICK)
_TICKS_A_LOOK = 4
"""Between two looks at what seldom changes: the masks, and who publishes `cmd_vel_in`."""

_SETTINGS = (
    ROBOT,
    Parameter("map", "", "A Nav2 map YAML or a world file. Empty: the `map` topic, or else no map."),
    Parameter("map_frame", "map", "The frame of the map file."),
    Parameter("map_free_up_to", FREE_UP_TO, "The highest value on the `map` topic that is free.", 25, 99),
    *MASKS,
    Parameter("base_frame", "", "The frame of the footprint. Empty: the odometry's child frame."),
    Parameter("pose_from_tf", True, "Take the base's pose from tf where tf has it. False: always from `odom`."),
    Parameter("scan", True, "Use a planar lidar, and stand still without one."),
    Parameter("scan_topics", "scan", "The lidars' topics: a list, or names with commas between.", takes_list=True),
    Parameter("cloud_topics", "", "PointCloud2 topics of depth cameras and 3D lidars, likewise.", takes_list=True),
    Parameter("allow_unknown", False, "Go by lidar through what the map has not seen."),
    Parameter("enable_stamped_cmd_vel", False, "Send TwistStamped on `cmd_vel` in place of Twist."),
    Parameter("controller", CONTROLLERS[0], "`paper` runs the paper's one-step controller."),
    Parameter("model", "", "The clearance model of the paper's controller. The default one asks the server."),
    Parameter("patience", PATIENCE, "Seconds for which someone in the only way is waited for.", 0.0, 86_400.0),
    Parameter("record", "", "An .mcap file for all that the navigator is given and answers."),
    Parameter("odom_timeout", 0.3, "Seconds without odometry before the robot brakes.", TICK, 10.0),
    Parameter("scan_timeout", 0.5, "Seconds without a scan before the robot brakes.", TICK, 10.0),
    Parameter("cloud_timeout", 1.0, "Seconds without a cloud before the robot brakes.", TICK, 10.0),
    Parameter("transform_timeout", 1.0, "Seconds for which a transform on `tf` counts.", TICK, 3600.0),
)
_SPEED_LIMIT = Parameter("speed_limit", 0.0, "m/s. Unset: the robot file's `max_speed`.", 0.001, 50.0, live=True)
_MARGIN = Parameter("margin", 0.0, "Metres of clearance to keep. Unset: the robot file's.", 0.0, 10.0, live=True)
_TOLERANCES = tuple(
    Parameter(name, default, "How near the last goal counts as reached. Unset: the robot file's.", *bounds)
    for (name, bounds), default in zip(TOLERANCE_RANGES.items(), Tolerance(), strict=True)
)
PARAMETERS = (*_SETTINGS, *_TOLERANCES, _SPEED_LIMIT, _MARGIN)


class ControllerNode(process.ProcessNode):
    longest_wait = None  # A limit would cost a new timer each tick.

    def __init__(self) -> None:
        super().__init__("controller")
        settings = declare(self, _SETTINGS)
        described = read_robot_file(robot_file(settings["robot"]))
        if described.account:
            self.get_logger().info(described.account)
        robot = described.robot
        self._limits = declare(
            self, [replace(_SPEED_LIMIT, default=robot.max_speed), replace(_MARGIN, default=robot.margin)]
        )
        self._limits_in_force = {"speed_limit": robot.max_speed, "margin": robot.margin}
        self._maps = maps = MapSource(
            self,
            settings["map"],
            settings["map_frame"],
            explores=settings["allow_unknown"],
            free_up_to=settings["map_free_up_to"],
        )
        tolerances = [replace(one, default=part) for one, part in zip(_TOLERANCES, described.tolerance, strict=True)]
        tolerance = Tolerance(*declare(self, tolerances).values())
        self._mask_files = FramedZones(mask_file_zones(settings, described), settings["map_frame"])
        self._inputs = Inputs(self, settings, maps, robot)
        self._steering = SteeringInput(self, settings["enable_stamped_cmd_vel"])
        self._filters, self._speed_limit = Filters(self, robot.max_speed), SpeedLimitInput(self, robot.max_speed)
        self._feed = ServerFeed(self)
        self._lifetime = ExitStack()
        navigator = self._lifetime.enter_context(assembled(self, settings, robot, maps.world, self._feed))
        self._pilot = Pilot(navigator, maps.world, tolerance)
        self._commands = CommandOutput(self, robot, settings["enable_stamped_cmd_vel"])
        self._reports, self._display = Reports(self), Display(self, robot)
        self._zones, self._zone_display = PlacedZones(navigator), ZoneDisplay(self)
        self._goals = GoalServers(self, self._pilot)
        self._nav2 = servers.Nav2Servers(self, self._pilot, maps) if servers.are_installed() else None
        if self._nav2:
            self._lifetime.callback(self._nav2.close)
        self._ticks, self._elapsed = 0, 0.0
        self._held_fault, self._held_until = "", -math.inf
        self._closing = False
        self._ticker = Ticker(self, self._tick, robot.max_stall)
        if not real_time.favour_this_thread():
            self.get_logger().info("running without real-time priority; `ulimit -r 1` or more would allow it")
        real_time.release_the_compiler()
        if not real_time.lock_memory():
            self.get_logger().info("running without locked memory; `ulimit -l unlimited` would allow it")

    def on_error(self, error: Exception) -> None:
        self._hold(f"an internal error: {error!r}")

    def wind_down(self) -> bool:
        if not self._closing:
            self._closing = True
            self._pilot.close()
            self._commands.owe_zeros()
        if self._pilot.trip is not None or not self._commands.silent:
            return False
        self._commands.flush()
        self._lifetime.close()
        return True

    def _tick(self, tick: Tick) -> None:
        self._ticks, self._elapsed = self._ticks + 1, tick.elapsed
        if tick.fault:
            self._hold(tick.fault)
        seen, fault = None, ""
        try:
            if self._nav2:
                self._nav2.attend()
            seen = self._observe(tick)
            step = self._pilot.drive(tick.elapsed, seen)
        except Exception as error:  # whatever went wrong, this tick still owes the base a safe command
            fault = self._worded(error)
            step = self._pilot.brake(tick.elapsed, fault)
        self._feed.send()
        self._ticker.await_tick()
        self._commands.send(step, tick.now, self._inputs.odometry.base_frame)
        self._inputs.odometry.reckoning.commanded(tick.now, step.command)
        self._report(tick, step, seen, fault)
        self._inputs.receive_large()
        if self._ticks % _TICKS_A_LOOK == 1:
            self._filters.receive()
            self._steering.match_publishers()

    def _observe(self, tick: Tick) -> Observation:
        self._inputs.receive(tick.begun)
        twist = self._steering.take(tick.begun)
        if tick.jumped:
            self._inputs.expire()
        if process.stop_request.made:
            raise Fault("the controller is shutting down")
        if tick.elapsed < self._held_until:
            raise Fault(self._held_fault)
        limits = {**self._limits, "speed_limit": min(self._limits["speed_limit"], self._speed_limit.latest())}
        if limits != self._limits_in_force:
            self._pilot.navigator.set_limits(**limits)
            self._limits_in_force = limits
        seen = self._inputs.observe(tick.now, tick.stalled)
        self._zones.update(tick.elapsed, seen, [self._mask_files, *self._filters.require()])
        if twist is not None:
            self._pilot.steer(twist)
        return seen

    def _worded(self, error: Exception) -> str:
        if isinstance(error, Fault):
            return str(error)
        self.on_error(error)
        self.get_logger().error(traceback.format_exc(), throttle_duration_sec=5.0)
        return self._held_fault

    def _hold(self, fault: str) -> None:
        self._held_fault, self._held_until = fault, self._elapsed + HOLD

    def _report(self, tick: Tick, step: Step, seen: Observation | None, fault: str) -> None:
        """All this comes after the command, and has the rest of the tick to finish in."""
        header = header_message(tick.due, self._inputs.frame)
        status = status_message(header, step, self._inputs.pose, fault, self._pilot.trip_count)
        self._reports.publish(status, tick.elapsed)
        self._display.show_route(header, self._pilot.navigator.route)
        if seen is not None:
            self._display.show_scans(header, seen.scans, seen.pose)
            self._zone_display.show(seen.frame, (*self._zones.zones, *(seen.world.zones if seen.world else ())))
        if self._nav2:
            self._nav2.note(tick.elapsed, status, seen)
        if self._ticks % 2:
            self._display.show_step(header, step, self._inputs.pose)
        else:
            self._goals.give_feedback(status)
            if self._nav2:
                self._nav2.give_feedback(status, step)
            self._display.show_tracks(header, step.movers, self._inputs.pose)
        if self._ticks % _TICKS_A_SECOND == 0:
            self._reports.diagnose(self._advice(tick.now) if tick.elapsed > _DISCOVERY and not self._closing else [])

    def _advice(self, now: float) -> list[str]:
        commands = wiring.command_advice(self, self._commands.publisher.topic_name, self._commands.stamped)
        commands = "" if self._commands.ackermann.is_heard else commands
        clock = wiring.clock_advice(self, self.get_parameter("use_sim_time").value)
        lines = (*self._inputs.advice(now), *self._filters.advice(), *self._steering.advice(), commands, clock)
        return [line for line in lines if line]


def main() -> None:
    process.run(ControllerNode)
