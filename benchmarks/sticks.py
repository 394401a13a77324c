"""`Navigator.steer` with a stick held at a wall, aimed beside a door, and thrown about in clutter."""

from __future__ import annotations

import itertools
import math
from dataclasses import replace

import numpy as np

from benchmarks.bench import CART, SETUPS, Bench
from benchmarks.report import Options, table
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Pose, Twist
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.sim.generator import random_outline

_FULL = Twist(CART.max_speed, 0.0)
_DOOR = 0.6
"""Metres: 10 cm wider than the cart."""
_ASKEW = math.radians(15)
_OUTLINES = (
    CART.footprint,
    Footprint([(0.55, 0.0), (-0.15, 0.25), (-0.15, -0.25)]),
    Footprint([(0.4, 0.3), (-0.2, 0.3), (-0.2, -0.3), (0.4, -0.3), (0.4, -0.18), (0, -0.18), (0, 0.18), (0.4, 0.18)]),
)
"""A box, a wedge and a fork."""
_MINUTES_A_WORLD, _WORLDS, _WORLDS_WITH_LIDAR = 4.0, 5, 1
"""For each outline."""


def measure(options: Options) -> str:
    setups = list(SETUPS)[: 1 if options.quick else None]
    held = table(
        [
            "Robot",
            "Stops from the wall (mm)",
            "Backs away in 2 s (m)",
            "Through the door",
            "Least clearance there (mm)",
        ],
        [[setup, *_at_a_wall(setup), *_at_a_door(setup, options.quick)] for setup in setups],
    )
    header = ["Robot", "Minutes", "Metres", "Contacts", "Least clearance (mm)", "Ticks changed", "Step p50 / p99 (ms)"]
    return f"{held}\n\n{table(header, [[setup, *_in_clutter(setup, options.quick)] for setup in setups])}"


def _at_a_wall(setup: str) -> list[str]:
    bench = Bench(CART, World((-1, -3, 4, 3)), Pose(), setup)
    bench.hold(_FULL, 10)
    gap, stopped = bench.clearances()[-1], bench.poses[-1]
    bench.hold(Twist(-CART.max_reverse_speed, 0.0), 2)
    return [f"{1e3 * gap:.0f}", f"{stopped.x - bench.poses[-1].x:.2f}"]


def door_starts() -> list[tuple[Pose, Twist]]:
    """Square in front of the door and headed 15° beside it; and headed at its middle from 15° to the side."""
    return [
        (Pose(-way, -way * math.tan(side * _ASKEW) * is_aimed, side * _ASKEW), Twist(speed, 0.0))
        for way, side, is_aimed, speed in itertools.product((1.2, 2.0), (1, -1), (0, 1), (CART.max_speed, 0.3))
    ]


def door_world() -> World:
    return World((-3, -3, 3, 3), [[(0, y), (0.1, y), (0.1, 20 * y), (0, 20 * y)] for y in (_DOOR / 2, -_DOOR / 2)])


def _at_a_door(setup: str, quick: bool) -> list[str]:
    starts, passed, least = door_starts()[: 1 if quick else None], 0, math.inf
    for seed, (start, stick) in enumerate(starts):
        bench = Bench(CART, door_world(), start, setup, seed)
        while bench.machine.now < 25 and bench.poses[-1].x < 0.6:
            bench.tick(stick)
        passed, least = passed + (bench.poses[-1].x >= 0.6), min(least, bench.clearances().min())
    return [f"{passed} of {len(starts)}", f"{1e3 * least:.0f}"]


def thrown_about(footprint: Footprint, setup: str, seed: int, minutes: float) -> tuple[Bench, list[bool]]:
    """A run, and for each tick whether the guard changed it. Sticks are held for up to 4 s; one in ten is let go."""
    rng = np.random.default_rng(seed)
    places = rng.uniform(-4, 4, (50, 2))
    places = places[np.hypot(*places.T) > 1.3]
    blocks = [random_outline(rng, rng.uniform(0.2, 0.6)) + place for place in places[::2]]
    world = World((-4, -4, 4, 4), blocks, [(x, y, rng.uniform(0.03, 0.2)) for x, y in places[1::2]])
    bench, changed = Bench(replace(CART, footprint=footprint), world, Pose(), setup, seed), []
    while bench.machine.now < 60 * minutes and not bench.machine.base.collided:
        v, omega = rng.uniform(-0.8, 1.2), rng.uniform(-2, 2) * rng.choice([0, 0.3, 1])
        stick = Twist(v * (rng.random() > 0.1), omega) if rng.random() > 0.1 else None
        changed += [bench.tick(stick).guarded for _ in range(rng.integers(1, 80))]
    return bench, changed


def _in_clutter(setup: str, quick: bool) -> list[object]:
    *_, has_lidar = SETUPS[setup]
    seeds = range(1 if quick else len(_OUTLINES) * (_WORLDS_WITH_LIDAR if has_lidar else _WORLDS))
    minutes = 0.05 if quick else _MINUTES_A_WORLD
    runs = [thrown_about(_OUTLINES[seed % len(_OUTLINES)], setup, seed, minutes) for seed in seeds]
    least = [bench.clearances().min() for bench, _ in runs]
    steps = 1e3 * np.percentile(np.concatenate([bench.step_seconds for bench, _ in runs]), (50, 99))
    return [
        f"{sum(bench.machine.now for bench, _ in runs) / 60:.0f}",
        f"{sum(np.hypot(*np.diff(np.array(bench.poses)[:, :2], axis=0).T).sum() for bench, _ in runs):.0f}",
        sum(gap <= 0 or bench.machine.base.collided for gap, (bench, _) in zip(least, runs, strict=True)),
        f"{1e3 * min(least):.0f}",
        f"{np.concatenate([changed for _, changed in runs]).mean():.0%}",
        f"{steps[0]:.2f} / {steps[1]:.2f}",
    ]
