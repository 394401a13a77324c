import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from lsb_cbf_controller import Goal, InputError, Mover, Pose, Twist, World
from lsb_cbf_controller.clearance.exact import ExactClearance
from lsb_cbf_controller.clearance.source import LocalFeed
from lsb_cbf_controller.geometry.pose import TICK
from lsb_cbf_controller.paper.settings import PaperSettings
from lsb_cbf_controller.recording import container, spool
from lsb_cbf_controller.recording.blueprint import Services
from lsb_cbf_controller.recording.container import EntryReader, EntryWriter
from lsb_cbf_controller.recording.entries import Call
from lsb_cbf_controller.recording.recorder import Recorder
from lsb_cbf_controller.recording.review import Review
from lsb_cbf_controller.sim.lidar import Lidar


def drive(navigator, world, ticks, events=None):
    """The steps of a base that does as it is told. Like a driver, it fills one array with every scan."""
    pose, lidar, steps, ranges = Pose(), Lidar(world, 360), [], np.empty(360, np.float32)
    for tick in range(ticks):
        (events or {}).get(tick, lambda: None)()
        scan = lidar.scan(pose)
        ranges[:] = scan.ranges
        steps.append(navigator.step(tick * TICK, pose, scan=[replace(scan, ranges=ranges)]))
        pose = pose.advance(steps[-1].command, TICK)
    return steps


class FlakyFeed(LocalFeed):
    def __init__(self, source):
        super().__init__(source)
        self._rng = np.random.default_rng(0)

    def answer(self):
        answer = super().answer()
        if isinstance(answer, str) or self._rng.random() < 0.3:
            return "the server was late"
        return answer._replace(values=answer.values * self._rng.uniform(0.1, 1))


def rewritten(path, change):
    """A copy of a recording, with each call changed."""
    writer = EntryWriter(copy := path.with_name("changed.mcap"))
    for entry in EntryReader(path):
        writer.write(change(entry) if isinstance(entry, Call) else entry, 0)
    writer.close()
    return copy


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.mcap"


def test_a_replay_is_exact_with_plans_from_another_thread_and_a_flaky_server(path, blueprint, room):
    gate, feed = threading.Event(), FlakyFeed(ExactClearance(room, blueprint.robot.footprint))
    with ThreadPoolExecutor(1) as planner, closing(Recorder(path, blueprint, Services(planner, feed))) as recorder:
        planner.submit(gate.wait)
        recorder.navigator.set_goal(Goal(3, 0))
        steps = drive(recorder.navigator, room, 90, {7: lambda: (gate.set(), planner.submit(int).result())})
    assert [step.state.value for step in steps[6:8]] == ["planning", "driving"]
    assert {step.source for step in steps[8:]} == {"learned", "exact"}
    review = Review(path)
    assert (review.ticks, review.same, review.difference) == (90, 90, None)
    for service in ("planned", "feed"):
        forgetful = rewritten(path, lambda call, key=service: call._replace(replies=call.replies | {key: []}))
        assert Review(forgetful).difference is not None


def test_paths_manoeuvres_plans_and_sticks_are_replayed(path, blueprint, room):
    with ThreadPoolExecutor(1) as planner, closing(Recorder(path, blueprint, Services(planner))) as recorder:
        navigator = recorder.navigator
        events = {
            0: lambda: navigator.steer(Twist(0.3, 0.1)),
            20: lambda: navigator.spin(0.3),
            45: lambda: navigator.drive_straight(0.1),
            50: lambda: navigator.plan(None, Goal(3, 0)).result(),
            75: lambda: (navigator.follow([(0.2, 0.1), (1, 0.6), (3, 0.5)]), planner.submit(int).result()),
            77: lambda: planner.submit(int).result(),
        }
        steps = drive(navigator, room, 100, events)
    assert steps[-1].command.v > 0
    review = Review(path)
    assert (review.ticks, review.same, review.difference) == (100, 100, None)
    assert [goal.xy for goal in review.trip.goals] == [(3, 0.5)]


def test_every_kind_of_call_is_replayed_and_recording_changes_no_command(path, blueprint, room):
    cells = np.zeros((20, 50), np.int8)
    cells[8:12, 23:27] = 100

    def commands(navigator):
        def refused():
            with pytest.raises(InputError):
                navigator.set_limits(-1)

        events = {
            0: lambda: navigator.set_goal([Goal(0.8, 0.5), Goal(3, 0, 0)]),
            10: lambda: navigator.set_limits(0.4),
            20: lambda: navigator.set_world(World.from_grid(cells, 0.1, Pose(-1, -1))),
            30: lambda: navigator.brake(29.5 * TICK, "no odometry"),
            40: navigator.forget_scans,
            45: lambda: navigator.step(44.5 * TICK, Pose(np.nan), movers=[Mover(2, 0.5, -0.5)]),
            50: lambda: navigator.set_limits(speed_limit=np.inf, margin=0.05),
            55: refused,
            70: navigator.cancel,
        }
        return [step.command for step in drive(navigator, room, 90, events)]

    with closing(Recorder(path, blueprint, Services())) as recorder:
        assert commands(recorder.navigator) == commands(blueprint.build(Services()))
    review = Review(path)
    assert (review.ticks, review.same, review.difference) == (92, 92, None)
    assert review.trip.last.state == "canceled"
    assert review.trip.world.grid.cells.tolist() == cells.tolist()
    assert any("set_limits raised InputError" in event.reason for event in review.events)


def test_the_papers_controller_is_replayed_without_its_network(path, blueprint, room):
    paper = blueprint._replace(paper=PaperSettings())
    with closing(Recorder(path, paper, Services(model=ExactClearance(room, blueprint.robot.footprint)))) as recorder:
        recorder.navigator.set_goal(Goal(3, 0))
        assert drive(recorder.navigator, room, 15)[-1].source == "learned"
    assert Review(path).same == 15


def test_a_long_run_keeps_its_end_within_the_limit_with_its_goals_and_limits(path, blueprint, room):
    with closing(Recorder(path, blueprint, Services(), limit=150_000)) as recorder:
        recorder.navigator.set_goal([Goal(0.3, 0), Goal(3, 0)])
        recorder.navigator.set_limits(speed_limit=0.05)
        recorder.navigator.set_limits(margin=0.04)
        drive(recorder.navigator, room, 700)
    assert [file.name for file in path.parent.iterdir()] == [path.name]
    assert 75_000 < path.stat().st_size < 150_000 + 2**18
    review = Review(path)
    assert (review.time, review.calls_lost + review.ticks, review.difference) == (699 * TICK, 703, None)
    assert review.first_time > 10
    assert (review.trip.goals, review.trip.robot.margin) == ((Goal(3, 0),), 0.04)
    assert review.largest_gap.v <= 0.05


def test_a_disk_that_hangs_delays_no_step_and_costs_the_oldest_calls(path, blueprint, room, monkeypatch):
    disk, write = threading.Event(), EntryWriter.write
    monkeypatch.setattr(spool, "MAX_BACKLOG_BYTES", 50_000)
    with closing(Recorder(path, blueprint, Services())) as recorder:
        monkeypatch.setattr(EntryWriter, "write", lambda *given: (disk.wait(), write(*given)))
        recorder.navigator.set_goal(Goal(3, 0))
        drive(recorder.navigator, room, 60)
        disk.set()
    review = Review(path)
    assert review.calls_lost > 30
    assert (review.time, review.trip.goals) == (59 * TICK, (Goal(3, 0),))


def test_a_full_disk_ends_the_recording_and_not_the_trip(path, blueprint, room, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    problems = []
    with closing(Recorder(path, blueprint, Services(), on_problem=problems.append)) as recorder:
        monkeypatch.setattr(container.EntryWriter, "write", full)
        recorder.navigator.set_goal(Goal(0.5, 0))
        assert drive(recorder.navigator, room, 80)[-1].state.value == "reached"
    assert problems == [f"{path}: the recording has stopped: [Errno 28] No space left on device"]


def test_a_killed_process_leaves_a_file_that_replays_and_that_a_restart_keeps(path, blueprint):
    program = f"""
import itertools, time
from lsb_cbf_controller import *
from lsb_cbf_controller.recording.recorder import *
navigator = Recorder({str(path)!r}, Blueprint(Robot(Footprint.disc(0.2)), None, {{}}), Services()).navigator
navigator.set_goal(Goal(100, 0))
pose = Pose()
for tick in itertools.count():
    pose = pose.advance(navigator.step(tick / 20, pose).command, 0.05)
    time.sleep(0.01)
"""
    with subprocess.Popen([sys.executable, "-c", program]) as robot:
        deadline = time.monotonic() + 300
        while (
            robot.poll() is None and time.monotonic() < deadline and not (path.exists() and path.stat().st_size > 3000)
        ):
            time.sleep(0.05)
        os.kill(robot.pid, signal.SIGKILL)
    Recorder(path, blueprint, Services()).close()
    review = Review(path.with_name("run.previous.mcap"))
    assert review.file.is_cut_short
    assert review.same == review.ticks > 0


@pytest.mark.parametrize("name", ["map.yaml", "nowhere/run.mcap", "pipe.mcap"])
def test_a_place_that_cannot_hold_a_recording_is_refused(tmp_path, blueprint, name):
    os.mkfifo(tmp_path / "pipe.mcap")
    with pytest.raises(InputError, match=name):
        Recorder(tmp_path / name, blueprint, Services())
