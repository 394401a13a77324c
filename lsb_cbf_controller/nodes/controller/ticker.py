"""The control loop's beat, and the watchdog over it and over the clock."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import NamedTuple

from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from lsb_cbf_controller.geometry.pose import TICK
from lsb_cbf_controller.nodes.plumbing.messages import NANOSECONDS, seconds_now

LEAD = 0.01
"""Wall seconds by which work on a tick begins ahead of it. A command is verified for the pose at its tick, and a robot
that gets it later has rolled on into its margin. The step's own time varies by about this much on a shared CPU."""
LATE = 2.2 * TICK
"""Seconds between two ticks that are never a fault. Just over two, as some simulators publish /clock at 10 Hz."""
STALL = 0.5
"""Wall seconds for which simulated time may stand still."""
_ROUNDING = 1e-6


class Tick(NamedTuple):
    begun: float
    """The ROS time, by which messages are stamped, at which work on this tick began."""
    now: float
    """The ROS time at which its command goes out, if the work is done by then."""
    due: float
    """The ROS time at which this tick should have come."""
    elapsed: float
    """Seconds since the first tick, with the clock's jumps taken out."""
    fault: str = ""
    jumped: bool = False
    stalled: float = 0.0
    """Seconds by which it is late, as far as `max_stall` allows for that."""


class Ticker:
    """Calls `on_tick` every TICK of simulated time, or LEAD before each of the steady clock, which nobody can set."""

    def __init__(self, node: Node, on_tick: Callable[[Tick], None], max_stall: float = 0.0) -> None:
        self._node, self._on_tick, self._max_stall = node, on_tick, max_stall
        self._simulated = node.get_parameter("use_sim_time").value
        self._lead = 0.0 if self._simulated else LEAD
        self._elapsed = 0.0
        self._last: tuple[float, float] | None = None
        self._last_change = seconds_now(node), time.monotonic()
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._timer = node.create_timer(TICK, self._beat, clock=None if self._simulated else steady)
        if self._simulated:
            node.create_timer(TICK, self._watch_for_stall, clock=steady)

    def await_tick(self) -> None:
        """Sleep out what is left of the lead."""
        if self._last is not None and (left := self._last[1] - time.monotonic()) > 0:
            time.sleep(left)

    def _beat(self) -> None:
        begun, steady = seconds_now(self._node), time.monotonic()
        until_due = self._timer.time_until_next_call() / NANOSECONDS - TICK + self._lead
        early = min(max(until_due, 0.0), self._lead)
        now, steady = begun + early, steady + early
        last, self._last = self._last or (now, steady), (now, steady)
        gap, jump = split_jump(now - last[0], None if self._simulated else steady - last[1])
        self._elapsed += gap
        fault, stalled = "", min(max(gap - TICK, 0.0), self._max_stall)
        if jump:
            fault = f"the clock jumped by {jump:+.2f} s"
        elif gap > max(LATE, TICK + self._max_stall + _ROUNDING):
            suspects = "the clock jumped or the CPU is overloaded" if self._simulated else "the CPU is overloaded"
            fault = f"a control tick came {gap - TICK:.2f} s late: {suspects}"
        self._on_tick(Tick(begun, now, min(begun + until_due, now), self._elapsed, fault, bool(jump), stalled))

    def _watch_for_stall(self) -> None:
        """With no /clock there are no ticks, and a base may still be holding the last command."""
        now, steady = seconds_now(self._node), time.monotonic()
        if now != self._last_change[0]:
            self._last_change = now, steady
        elif steady - self._last_change[1] > STALL:
            self._elapsed += TICK
            fault = "the clock stands still; publish /clock, or set use_sim_time to false"
            self._on_tick(Tick(now, now, now, self._elapsed, fault))


def split_jump(ros_gap: float, steady_gap: float | None) -> tuple[float, float]:
    """The time that passed between two ticks, and the clock's jump. Simulated time has no steady gap to go by."""
    if steady_gap is not None:
        return steady_gap, ros_gap - steady_gap if abs(ros_gap - steady_gap) > TICK else 0.0
    return (ros_gap, 0.0) if ros_gap >= 0 else (TICK, ros_gap - TICK)
