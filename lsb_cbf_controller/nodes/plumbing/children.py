"""Child processes that never outlive their parent."""

from __future__ import annotations

import ctypes
import signal
import subprocess
import sys
from collections.abc import Collection, Mapping, Sequence

_PR_SET_PDEATHSIG = 1

Process = subprocess.Popen[bytes]


def start(command: Sequence[str], environment: Mapping[str, str]) -> Process:
    """In a session of its own, so that Ctrl-C reaches only the parent, which ends its children in order."""
    return subprocess.Popen(
        command, env=environment, stdin=subprocess.DEVNULL, start_new_session=True, preexec_fn=_end_with_parent
    )


def stop(processes: Collection[Process], patience: float) -> None:
    """Each gets `patience` seconds to end by itself."""
    for process in processes:
        process.terminate()
    for process in processes:
        try:
            process.wait(patience)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def _end_with_parent() -> None:
    """Even if a launch is killed outright, its nodes stop the robot and leave."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
