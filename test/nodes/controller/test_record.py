"""What the node records, run again without it."""

import signal

import pytest
import shapely
from nodes.controller.starting import start_with
from nodes.stand_in import StandIn

from lsb_cbf_controller.recording.container import EntryReader
from lsb_cbf_controller.recording.playback import play

CRATE = shapely.box(3.0, 1.3, 3.6, 2.4)


def moving(commands):
    return [tuple(command) for command in commands if any(command)]


def test_a_recording_replays_to_the_commands_that_the_base_was_sent(lockstep, robot, room, tmp_path):
    controller = start_with(lockstep, robot=robot, map=room, record=(file := tmp_path / "trip.mcap"))
    base = StandIn(lockstep, obstacles=[CRATE])
    base.await_ready()
    base.send_goal(6, 2)
    lockstep.until(lambda: base.v > 0.5)
    base.silent = {"scan"}
    lockstep.until(lambda: base.v == 0)
    base.silent, base.localisation_error = set(), 0.03j
    assert base.await_outcome().state == "reached"
    controller.popen.send_signal(signal.SIGINT)
    lockstep.until(controller.ended)

    steps = [each.step for each in play(EntryReader(file)) if each.step]
    assert len(moving(base.commands)) > 100
    assert moving(step.command for step in steps) == moving(base.commands)
    assert any("scan on /scan is stale" in step.reason for step in steps)
    assert steps[-1].state == "reached"


@pytest.mark.parametrize("name", ["no/folder.mcap", "trip.txt"])
def test_a_file_that_cannot_be_recorded_to_is_refused_in_one_line(network, robot, name):
    controller = start_with(network, robot=robot, record=name)
    network.until(controller.ended)
    assert controller.log.splitlines()[-1].startswith("error: ")
    assert name in controller.log.splitlines()[-1]
    assert "Traceback" not in controller.log
