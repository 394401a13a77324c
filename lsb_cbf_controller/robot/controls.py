"""What a base sets directly, and how fast that may change.

Its *controls* are the parts of its twist, except that a car has its steering in place of the turn rate. Each control
has a range and a rate of its own, so the NLP and the simulator need to know no more of a drive than this.
"""

from __future__ import annotations

from typing import Any

from lsb_cbf_controller.geometry.planar import clipped
from lsb_cbf_controller.geometry.pose import OMEGA, SIDE, TICK, TURN, Triple, V
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.arcs import scaled, travel
from lsb_cbf_controller.robot.facts import Limits, Robot
from lsb_cbf_controller.robot.limits import slides, steers
from lsb_cbf_controller.robot.steering import steering_of

_NOMINAL = 0.25
"""The share of its top speed at which the NLP weighs a car's steering as it would the turn rate."""


@kernel
def controls_of(limits: Limits, twist: Triple) -> Triple:
    """Those that give a twist."""
    return (twist[V], steering_of(limits, twist), 0.0) if steers(limits) else twist


@kernel
def twist_of(limits: Limits, controls: Triple) -> Triple:
    """The one that controls give."""
    return (controls[V], controls[V] * controls[TURN], 0.0) if steers(limits) else controls


@kernel
def command_for(limits: Limits, controls: Triple) -> Triple:
    """The twist that asks for these controls. A car inches on for as long as its wheels are to be turned."""
    v, turning, vy = controls
    if abs(v) < limits.inching and abs(turning) > limits.steering_rate * TICK / 2:
        v = -limits.inching if v < 0 and limits.reverse_speed else limits.inching
    return twist_of(limits, (v, turning, vy))


@kernel
def most_change(limits: Limits, controls: Triple, sense: float, seconds: float) -> Triple:
    """By how much each control can rise (sense 1) or fall (sense -1) in so many seconds."""
    turning = seconds * (limits.steering_rate if steers(limits) else limits.turn_accel)
    return _gain(limits, sense * controls[V], seconds), turning, _gain(limits, sense * controls[SIDE], seconds)


@kernel
def _gain(limits: Limits, speed: float, seconds: float) -> float:
    """The most that can be added to a speed. While that is below 0, adding to it is braking."""
    braking = min(max(-speed, 0.0) / limits.decel, seconds)
    return limits.accel * seconds + (limits.decel - limits.accel) * braking


@kernel
def controls_after(limits: Limits, last: Triple, wanted: Triple, seconds: float) -> Triple:
    """The nearest controls that can follow `last`. A robot above a speed limit slows down as fast as it may."""
    fall, rise = most_change(limits, last, -1.0, seconds), most_change(limits, last, 1.0, seconds)
    sharpest = limits.curvature if steers(limits) else limits.turn_rate
    return (
        clipped(clipped(wanted[V], -limits.reverse_speed, limits.speed), last[V] - fall[V], last[V] + rise[V]),
        clipped(clipped(wanted[TURN], -sharpest, sharpest), last[TURN] - fall[TURN], last[TURN] + rise[TURN]),
        clipped(
            clipped(wanted[SIDE], -limits.side_speed, limits.side_speed),
            last[SIDE] - fall[SIDE],
            last[SIDE] + rise[SIDE],
        ),
    )


@kernel
def reachable(limits: Limits, last: Triple, wanted: Triple) -> Triple:
    """The nearest twist that can follow `last` at the next tick."""
    return reachable_in(limits, last, wanted, TICK)


@kernel
def reachable_in(limits: Limits, last: Triple, wanted: Triple, seconds: float) -> Triple:
    """The same, so many seconds later."""
    if steers(limits):
        return _reachable_by_steering(limits, last, wanted, seconds)
    if slides(limits) and travel(wanted) > limits.ground_speed:
        v, _, vy = scaled(wanted, limits.ground_speed / travel(wanted))
        wanted = v, wanted[OMEGA], vy
    return controls_after(limits, last, wanted, seconds)


@kernel
def _reachable_by_steering(limits: Limits, last: Triple, wanted: Triple, seconds: float) -> Triple:
    """Speed and steering share the limits on turning. A car that is to stand brakes along its arc."""
    before = controls_of(limits, last)
    steering = steering_of(limits, wanted if wanted[V] else last)
    fastest = limits.turn_rate / max(abs(steering), abs(before[TURN]))
    v, steering, _ = controls_after(limits, before, (clipped(wanted[V], -fastest, fastest), steering, 0.0), seconds)
    spare = limits.turn_accel * seconds
    v = clipped(v, last[V] - spare / abs(before[TURN]), last[V] + spare / abs(before[TURN]))
    turned, most = last[V] * before[TURN], max(limits.turn_rate, abs(v * before[TURN]))
    return v, clipped(clipped(v * steering, -most, most), turned - spare, turned + spare), 0.0


class ControlUnits:
    """Controls as the NLP has them: what they add to a tick's arc, in reaches and radians."""

    def __init__(self, robot: Robot) -> None:
        self._stride = _NOMINAL * robot.max_speed * TICK if steers(robot.limits) else 0.0
        self._reach, self.count = robot.footprint.reach, robot.kind.parts
        self.scales: Triple = (TICK / self._reach, self._stride or TICK, TICK / self._reach)
        """What each control is multiplied by."""

    def arc(self, forward: Any, turning: Any, side: Any = 0) -> tuple[Any, Any, Any]:
        """The arc of a tick, for CasADi's symbols."""
        return forward, turning * forward * (self._reach / self._stride) if self._stride else turning, side
