import contextlib
import os
import pty
import subprocess
import sys

import pytest
from nodes.processes import NODE
from nodes.stand_in import StandIn

from lsb_cbf_controller.nodes.launching.graphs import GRAPHS

CTRL_S = b"\x13"
PRELUDE = """
import os, re, resource, threading
from lsb_cbf_controller.nodes.plumbing.real_time import *
def priority():
    return os.sched_getparam(0).sched_priority
"""
UNPRIVILEGED = """
resource.setrlimit(resource.RLIMIT_RTPRIO, (0, 0))
resource.setrlimit(resource.RLIMIT_MEMLOCK, (0, 0))
if os.getuid() == 0:
    os.setuid(65534)
"""


def printed(code):
    return subprocess.run([sys.executable, "-c", PRELUDE + code], capture_output=True, text=True, check=True).stdout


@pytest.fixture
def terminal():
    ours, theirs = pty.openpty()
    yield os.ttyname(theirs), lambda: os.write(ours, CTRL_S)
    os.close(ours)
    os.close(theirs)


@pytest.fixture
def pipe(tmp_path):
    os.mkfifo(path := tmp_path / "console")
    end = os.open(path, os.O_RDWR | os.O_NONBLOCK)

    def fill():
        with contextlib.suppress(BlockingIOError):
            while os.write(end, b"."):
                pass

    yield path, fill
    os.close(end)


@pytest.mark.parametrize("console", ["terminal", "pipe"])
def test_a_console_that_takes_no_more_lines_does_not_hold_up_the_robot(request, console, lockstep, robot, room):
    path, block = request.getfixturevalue(console)
    (node,) = GRAPHS["navigation"].nodes({"robot": str(robot), "map": str(room), "use_sim_time": "true"})
    controller = lockstep.start(["sh", "-c", 'exec "$@" >"$0" 2>&1', path, *NODE, "controller", *node.arguments()])
    base = StandIn(lockstep)
    base.await_ready()
    block()
    base.send_goal(3, 2, 0.0)
    assert base.await_outcome().state == "reached"
    controller.popen.terminate()
    lockstep.until(controller.ended)
    assert controller.popen.returncode == 0


def test_the_shell_that_shares_the_console_still_waits_for_it():
    ours, theirs = pty.openpty()
    code = "never_wait_for_the_console(); assert not os.get_blocking(2)"
    subprocess.run([sys.executable, "-c", PRELUDE + code], stderr=theirs, check=True)
    assert os.get_blocking(theirs)
    os.close(ours)
    os.close(theirs)


def test_priority_is_what_it_is_said_to_be_and_other_threads_do_not_get_it():
    before, during, after, granted, now, other = printed("""
print(priority())
with uninterrupted():
    print(priority())
print(priority(), int(favour_this_thread()), priority())
threading.Thread(target=lambda: print(priority())).start()
""").split()
    assert (before, after, other) == ("0", "0", "0")
    assert during == granted == now


def test_memory_is_locked_when_it_is_said_to_be():
    said, found = printed(
        "print(lock_memory(), not re.search(r'VmLck:\\s+0 kB', open('/proc/self/status').read()))"
    ).split()
    assert said == found


def test_without_the_rights_everything_goes_on():
    code = "with uninterrupted():\n    print(favour_this_thread(), lock_memory(), priority())"
    assert printed(UNPRIVILEGED + code) == "False False 0\n"
