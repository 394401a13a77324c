from dataclasses import replace
from itertools import groupby, islice

import numpy as np
import pytest
from scenes import ORIGIN, ROOM, cart, drive, oracle, wall_with_door

from lsb_cbf_controller import Navigator, Twist, World
from lsb_cbf_controller.geometry.pose import TICK
from lsb_cbf_controller.sim.hardware import IDEAL, PRESETS, Hardware, LidarFaults
from lsb_cbf_controller.sim.lidar import Lidar
from lsb_cbf_controller.sim.machine import Machine
from lsb_cbf_controller.sim.stalls import missed_ticks

ROBOT = cart(margin=0.03, latency=0.05, max_stall=0.1)
WORLD = World(ROOM, wall_with_door(0.9), [(3.3, 0.5, 0.03)])


def trip(hardware, known=WORLD, **options):
    navigator = Navigator(ROBOT, known, lidar=True)
    return drive(ROBOT, WORLD, [(4.5, 1, 1.5)], navigator=navigator, lidar=Lidar(WORLD), hardware=hardware, **options)


@pytest.mark.parametrize("known", [WORLD, None], ids=["map", "no map"])
@pytest.mark.parametrize("name", PRESETS)
def test_each_preset_passes_a_door_and_a_pole_and_reaches_its_goal_untouched(name, known):
    run = trip(PRESETS[name], known)
    assert run.outcome == "reached", run.reason
    assert np.hypot(*(run.trace[-1, 1:3] - (4.5, 1))) < 0.05 + 3 * PRESETS[name].pose.fix_metres
    assert min(run.min_clearance, oracle(WORLD, ROBOT.footprint, run.trace[:, 1:4]).min()) > 0


@pytest.mark.parametrize("name", [name for name in PRESETS if name != "ideal"])
def test_a_seed_fixes_the_faults(name):
    first, again, other = (trip(PRESETS[name], seed=seed, time_limit=3).trace for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_another_lidar_leaves_the_localisers_errors_as_they_were():
    def believed(hardware):
        machine = Machine(ROBOT, WORLD, ORIGIN, hardware, Lidar(WORLD), seed=1)
        machine.base.command(Twist(0.5, 0))
        for _ in range(40):
            machine.advance(TICK)
            machine.scanner.take()
        assert machine.localiser.pose != machine.base.pose
        return machine.localiser.pose

    assert believed(PRESETS["hobby"]) == believed(replace(PRESETS["hobby"], lidar=LidarFaults(dust=0.1)))


def test_stalls_come_at_their_mean_interval_and_never_outlast_max_stall():
    ticks = islice(missed_ticks(2.0, 0.17, np.random.default_rng(0)), 20_000)
    spells = [len(list(spell)) * TICK for _, spell in groupby(ticks)][:-1]
    assert np.mean(spells[::2]) == pytest.approx(2, rel=0.05)
    assert set(spells[1::2]) == {3 * TICK}


@pytest.mark.parametrize(
    ("hardware", "max_stall", "gaps"),
    [(IDEAL, 0.1, {1}), (Hardware(stall_every=1), 0, {1}), (Hardware(stall_every=1), 0.1, {1, 3})],
)
def test_the_navigator_is_not_called_during_a_stall(hardware, max_stall, gaps):
    class Watched(Navigator):
        def step(self, now, *sensed):
            ticks.append(round(now / TICK))
            return super().step(now, *sensed)

    robot, ticks = cart(max_stall=max_stall), []
    assert drive(robot, World(ROOM), [(3, 0)], navigator=Watched(robot), hardware=hardware).outcome == "reached"
    assert set(np.diff(ticks)) == gaps
