"""A whole run: the navigator against the simulated base, as fast as the machine goes."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Any

import numpy as np

from lsb_cbf_controller.geometry.mover import NO_MOVERS
from lsb_cbf_controller.geometry.pose import TICK, AnyTwist, Goal, Pose, Tolerance
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.navigator import Navigator
from lsb_cbf_controller.perception.scan import Scan
from lsb_cbf_controller.planning.refusal import place
from lsb_cbf_controller.sim.base import SimulatedBase
from lsb_cbf_controller.sim.hardware import IDEAL, Hardware
from lsb_cbf_controller.sim.lidar import Lidar
from lsb_cbf_controller.sim.machine import Machine
from lsb_cbf_controller.sim.movers import ScriptedMover
from lsb_cbf_controller.sim.record import Run, Traffic
from lsb_cbf_controller.status import State, Step
from lsb_cbf_controller.trip.job import InlineExecutor


class _TimedPlanning(InlineExecutor):
    def __init__(self) -> None:
        self.seconds: list[float] = []

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        begun = time.perf_counter()
        future = super().submit(fn, *args, **kwargs)
        self.seconds.append(time.perf_counter() - begun)
        return future


def simulate(
    navigator: Navigator,
    world: World,
    start: Pose,
    goals: Sequence[Goal],
    *,
    tolerance: Tolerance = Tolerance(),
    time_limit: float = 600.0,
    lidar: Lidar | None = None,
    hardware: Hardware = IDEAL,
    movers: Sequence[ScriptedMover] = (),
    pose_noise: float = 0.0,
    seed: int = 0,
    watch: Callable[[Step], None] | None = None,
) -> Run:
    """Drive through the goals in the true `world`. At the time limit the robot brakes to rest.

    There are scans only with a `lidar`, which then has the faults of the `hardware`. A touch of one of the
    `movers` ends the run.
    """
    machine, rng = Machine(navigator.robot, world, start, hardware, lidar, seed, movers), np.random.default_rng(seed)
    base, encounters = machine.base, machine.encounters
    navigator._trip.desk.executor = planning = _TimedPlanning()
    navigator.set_goal(goals, tolerance)
    rows: list[tuple[float, ...]] = []
    step_seconds, tracks, route = [], [], navigator.route
    balls = learned = interventions = 0
    while True:
        now, pose, plans = len(rows) * TICK, base.pose, len(planning.seconds)
        clearances, touch = (base.clearance, encounters.clearance), encounters.touch
        if now >= time_limit:
            navigator.cancel()
        if not next(machine.stalls):
            sensed, begun = _sense(machine, pose_noise, rng), time.perf_counter()
            step = navigator.step(now, *sensed)
            step_seconds.append(time.perf_counter() - begun - sum(planning.seconds[plans:]))
            balls += len(step.balls)
            learned += step.learned_balls
            interventions += step.guarded
            if watch is not None:
                watch(step)
            base.command(step.command)
        route, had_collided = navigator.route if len(navigator.route) else route, base.collided
        machine.advance(TICK)
        rows.append((now, *pose, *base.twist, *clearances))
        tracks.append(step.movers if len(step.movers) else NO_MOVERS)
        if had_collided or touch or (not step.state.active and not any(base.twist)):
            break
    table, touch = np.array(rows), touch or encounters.touch
    outcome, reason = ("collided", str(touch)) if touch else _outcome(step, base, time_limit)
    plan_ms, step_ms, share = 1e3 * sum(planning.seconds[:1]), 1e3 * np.array(step_seconds), learned / max(balls, 1)
    return Run(
        outcome,
        reason,
        table[:, :-2],
        table[:, -2],
        base.min_clearance,
        plan_ms,
        step_ms,
        share,
        interventions,
        (*goals,),
        route,
        Traffic(movers, tracks, table[:, -1], encounters.min_clearance, touch),
    )


def _sense(
    machine: Machine, pose_noise: float, rng: np.random.Generator
) -> tuple[Pose, AnyTwist, Scan | None, Pose | None]:
    """The pose, twist, scan and odometry for a step."""
    localiser, scanner = machine.localiser, machine.scanner
    (x, y, yaw), (dx, dy) = localiser.pose, rng.normal(0, pose_noise, 2).tolist()
    odometry = None if localiser.is_exact else localiser.odometry
    return Pose(x + dx, y + dy, yaw), localiser.twist, scanner.take() if scanner else None, odometry


def _outcome(step: Step, base: SimulatedBase, time_limit: float) -> tuple[str, str]:
    if base.collided and step.state is not State.REFUSED:
        return "collided", f"the robot touched an obstacle at {place(base.pose.x, base.pose.y)}"
    if step.state is State.CANCELED:
        return "timeout", f"the goal was not reached in {time_limit:g} s"
    return step.state.value, step.reason
