"""Which twists a base can hold, how fast they may change, and so how long a motion takes."""

from __future__ import annotations

from lsb_cbf_controller.geometry.pose import OMEGA, TICK, Pair, V
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.facts import Limits

_REVERSE_DISLIKE = 1.6
"""How much longer reversing is made to seem than it takes."""


@kernel
def reachable(limits: Limits, last: Pair, v: float, omega: float) -> Pair:
    """The nearest twist that can follow `last`. A robot above a speed limit slows down as fast as it may."""
    v = min(max(v, -limits.reverse_speed), limits.speed)
    omega = min(max(omega, -limits.turn_rate), limits.turn_rate)
    v = min(max(v, last[V] - speed_gain(limits, -last[V])), last[V] + speed_gain(limits, last[V]))
    domega = limits.turn_accel * TICK
    return v, min(max(omega, last[OMEGA] - domega), last[OMEGA] + domega)


@kernel
def speed_gain(limits: Limits, v: float) -> float:
    """The most that a tick can add to a forward speed. While that is below 0, adding to it is braking."""
    braking = min(max(-v, 0.0) / limits.decel, TICK)
    return limits.accel * TICK + (limits.decel - limits.accel) * braking


@kernel
def free_time(limits: Limits, forward: float, turn: float) -> float:
    """Seconds that an arc takes at full speed."""
    speed = limits.speed if forward >= 0 or not limits.reverse_speed else limits.reverse_speed
    return max(abs(forward) / speed, abs(turn) / limits.turn_rate)


@kernel
def liked_speed(limits: Limits, forward: float) -> float:
    """The speed by which travel in this direction is costed."""
    if forward >= 0:
        return limits.speed
    return max(min(limits.reverse_speed, limits.speed) / _REVERSE_DISLIKE, 0.002 * limits.speed)


@kernel
def least_rate_change(limits: Limits, sense: float) -> float:
    """The share of its full speed that the base can gain (sense 1) or lose (sense -1) in a second, on any arc."""
    return min((limits.accel if sense > 0 else limits.decel) / limits.speed, limits.turn_accel / limits.turn_rate)
