"""Turns a route into the timed reference for the next ticks, from wherever the robot has got to."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.planar import into, length, put, wrapped
from lsb_cbf_controller.geometry.pose import (
    OMEGA,
    TICK,
    XY,
    XY_YAW,
    YAW,
    Array,
    OmniTwist,
    Pair,
    Pose,
    Triple,
    X,
    Y,
)
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.planning.route.knots import FLOOR, PASSED, knot_arc
from lsb_cbf_controller.planning.route.route import Route
from lsb_cbf_controller.planning.route.timing import EFFORT, FULL, PROGRESS, TOP, rate_change
from lsb_cbf_controller.robot.arcs import advance, arc_at, arc_between, pose_at, scaled, travel
from lsb_cbf_controller.robot.facts import Limits, Robot
from lsb_cbf_controller.robot.limits import drivable, free_time, least_rate_change
from lsb_cbf_controller.robot.steering import speed_while_steering, steered_toward
from lsb_cbf_controller.robot.stops import ticks_to_stop

_LEASH = 0.04
"""Reaches. While the robot is this near its reference, the route's clock runs on, so a cusp cannot hold it."""
_GENTLY, _STANDS = 0.8, 1e-9

Caps = tuple[float, float, float, float, float]
"""A speed; a progress to crawl from, the speed of the crawl and the body's lever; and a progress to halt at."""


class Follower:
    """The robot's progress along one route."""

    def __init__(self, route: Route, robot: Robot) -> None:
        """It begins at the route's first knot."""
        self.route, self.poses = route, route.knots[:, XY_YAW].copy()
        self._limits, self._reach, self._lever = robot.limits, robot.footprint.reach, robot.footprint.lever
        steps = np.hypot(*np.diff(self.poses[:, XY], axis=0).T)
        self._remaining = np.append(np.cumsum(steps[::-1])[::-1], 0.0)
        self.jump_to(0)
        self.error = 0.0
        """Metres by which the body's farthest point may be off the route."""
        self._rate, self._stride = 1.0, 0.0
        self._twist: Triple | None = None
        """The first of the last reference."""

    @property
    def floor(self) -> float:
        """The clearance to keep here."""
        return float(self.route.knots[self.knot, FLOOR])

    @property
    def passed(self) -> int:
        """How many goals the reference has gone by."""
        return int(self.route.knots[self.knot, PASSED])

    @property
    def remaining(self) -> float:
        """Metres left."""
        return float(self._remaining[self.knot])

    @property
    def seconds_left(self) -> float:
        """Seconds left at full speed."""
        return float(self.route.schedule[-1, PROGRESS]) - self.progress

    @property
    def position(self) -> float:
        """The knot, and the share of the arc after it."""
        knot, share = _arc_on(self.route.schedule, self.progress)
        return knot + share

    def progress_at(self, knot: int) -> float:
        """The progress at a knot, or at the last."""
        return float(self.route.schedule[min(knot, len(self.poses) - 1), PROGRESS])

    def knot_after(self, progress: float) -> int:
        """The first knot at or past a progress; the number of knots if there is none."""
        return int(np.searchsorted(self.route.schedule[:, PROGRESS], progress))

    def knot_along(self, knot: int, metres: float) -> int:
        """The first knot that is so far on from another, or the last."""
        return min(int(np.searchsorted(-self._remaining, metres - self._remaining[knot])), len(self.poses) - 1)

    def progress_to_rest(self, twist: OmniTwist, after: float) -> float:
        """Where a robot that keeps its twist for `after` seconds, and then brakes gently, comes to rest."""
        rate = min(free_time(self._limits, (*twist,)), 1.0)
        return self.progress + rate * after + rate * rate / (2 * EFFORT * least_rate_change(self._limits, -1.0))

    def jump_to(self, position: float) -> None:
        """Take the robot to be at a knot, or between two."""
        self.knot = int(position)
        here, following = self.progress_at(self.knot), self.progress_at(self.knot + 1)
        self.progress = here + (position - self.knot) * (following - here)

    def jump_near(self, pose: Pose) -> None:
        """Take it to be at the nearest knot of the lead-in, along which it braked while the route was planned."""
        off = self.poses[: self.route.lead_in + 1] - pose
        self.jump_to(int(np.argmin(np.hypot(off[:, X], off[:, Y]) + self._reach * np.abs(np.sin(off[:, YAW] / 2)))))

    def locate(self, pose: Pose, ticks: int = 1) -> None:
        """Move on to where the robot is, so many ticks after the last reference."""
        self.progress, self.knot, self.error = _locate(
            self.route.knots, self.route.schedule, self.progress, ticks * self._stride, (*pose,), self._reach
        )
        self._stride = 0.0

    def reference(self, twist: OmniTwist, ticks: int, speed: float, crawl: Pair, halt: float) -> tuple[Array, Array]:
        """Poses (n + 1, 3) from now on, and the twists (n, 3) between them: for `ticks`, or for a stop if that is more.

        They keep to `speed` m/s, and end at the progress `halt`. `crawl` is a progress, and the speed that no point
        of the body exceeds past it.
        """
        knots, schedule, caps = self.route.knots, self.route.schedule, (speed, *crawl, self._lever, halt)
        sent, last = (*twist,), self._twist or (*twist,)
        poses, twists, self._rate = _unroll(
            knots, schedule, self._limits, self.progress, self._rate, sent, last, ticks, caps
        )
        self._stride, self._twist = self._rate * TICK, (*twists[0].tolist(),)
        return poses, twists


@kernel
def _arc_on(schedule: Array, progress: float) -> tuple[int, float]:
    """The arc that a progress falls on, and how far along it (0 to 1)."""
    low, high = 0, len(schedule) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if schedule[middle, PROGRESS] <= progress:
            low = middle
        else:
            high = middle
    return low, min((progress - schedule[low, PROGRESS]) / (schedule[high, PROGRESS] - schedule[low, PROGRESS]), 1.0)


@kernel
def _pose_on_route(knots: Array, schedule: Array, progress: float) -> Triple:
    k, share = _arc_on(schedule, progress)
    return advance(pose_at(knots, k), scaled(knot_arc(knots, k), share))


@kernel
def _locate(
    knots: Array, schedule: Array, progress: float, stride: float, pose: Triple, reach: float
) -> tuple[float, int, float]:
    end = schedule[-1, PROGRESS]
    expected = min(progress + stride, end)
    k, _ = _arc_on(schedule, expected)
    x, y, yaw = _pose_on_route(knots, schedule, expected)
    ahead, aside = into(pose[X] - x, pose[Y] - y, math.cos(yaw), math.sin(yaw))
    swing = reach * wrapped(pose[YAW] - yaw)
    v, omega, vy = arc_at(schedule, k, FULL)
    lead = (ahead * v + swing * reach * omega + aside * vy) / max(v * v + (reach * omega) ** 2 + vy * vy, 1e-12)
    error = length(ahead, aside) + abs(swing)
    least = progress + (0.3 * stride if error < _LEASH * reach else 0.0)
    progress = min(max(expected + 0.7 * min(lead, 3 * TICK), least), end)
    k, _ = _arc_on(schedule, progress)
    return progress, k + (progress >= end), error


@kernel
def _top_rate(schedule: Array, limits: Limits, progress: float, caps: Caps) -> float:
    speed, crawl_from, crawl, lever, halt = caps
    k, share = _arc_on(schedule, progress)
    v, omega = travel(arc_at(schedule, k, FULL)), abs(schedule[k, FULL + OMEGA])
    squared = schedule[k, TOP] + share * (schedule[k + 1, TOP] - schedule[k, TOP])
    slowing = 2 * EFFORT * least_rate_change(limits, -1.0)
    if crawl_from < schedule[-1, PROGRESS]:
        rate = crawl / max(v + lever * omega, 1e-9)
        squared = min(squared, rate * rate + _GENTLY * slowing * max(crawl_from - progress, 0.0))
    if halt < schedule[-1, PROGRESS]:
        squared = min(squared, slowing * max(halt - progress, 0.0))
    return min(math.sqrt(max(squared, 0.0)), speed / v)


@kernel
def _unroll(
    knots: Array,
    schedule: Array,
    limits: Limits,
    progress: float,
    rate: float,
    sent: Triple,
    last: Triple,
    ticks: int,
    caps: Caps,
) -> tuple[Array, Array, float]:
    """The reference, and its first rate. `last` is how the one before began, and `sent` what came of that."""
    share, ticks = free_time(limits, sent), max(ticks, math.ceil(ticks_to_stop(limits, sent)))
    rate, last = min(rate, share + TICK * least_rate_change(limits, 1.0) / 2), last if share > _STANDS else sent
    poses, twists, first_rate = np.empty((ticks + 1, 3)), np.empty((ticks, 3)), 0.0
    pose = _pose_on_route(knots, schedule, progress)
    put(poses, 0, pose)
    for tick in range(ticks):
        k, _ = _arc_on(schedule, progress)
        low = max(rate - TICK * rate_change(limits, schedule, k, 0.0, -1.0) / EFFORT, 0.0)
        high = min(rate + TICK * rate_change(limits, schedule, k, rate, 1.0), 1.0)
        full = arc_at(schedule, k, FULL)
        rate = high = min(high, max(speed_while_steering(limits, last, full) / travel(full), min(low, high)))
        for _ in range(10):
            if rate <= _top_rate(schedule, limits, progress + rate * TICK / 2, caps):
                low = rate
            else:
                high = rate
            if low == high:
                break
            rate = (low + high) / 2
        rate = min(low, (schedule[-1, PROGRESS] - progress) / TICK)
        progress += rate * TICK
        first_rate = first_rate if tick else rate
        later = _pose_on_route(knots, schedule, progress)
        twist = drivable(limits, scaled(arc_between(pose, later), 1 / TICK))
        last = steered_toward(limits, last, twist, arc_at(schedule, _arc_on(schedule, progress)[0], FULL))
        put(twists, tick, last)
        put(poses, tick + 1, later)
        pose = later
    return poses, twists, first_rate
