"""What a node asks of the system, so that nothing keeps it waiting: the CPU, its memory, and its terminal."""

from __future__ import annotations

import ctypes
import mmap
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_SWITCH_INTERVAL = 0.0005
"""Seconds for which another thread may keep the interpreter from a tick. Python's default is ten times this."""
_LOWEST_REAL_TIME = 1
"""Above every ordinary process, and below a base's own real-time loop."""
_MCL_CURRENT, _MCL_ONFAULT = 1, 4
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_MOST_KEPT, _LARGEST_KEPT = 128 * 2**20, 32 * 2**20
"""Bytes of freed memory, and of one block of it."""
_STDOUT, _STDERR = 1, 2
_COMPILERS_MAPPING = re.compile(r"^(\w+)-(\w+) r-.p .*/libllvmlite\.so\n(?:.*\n)*?Anonymous: +(\d+)", re.MULTILINE)


def favour_this_thread() -> bool:
    """Returns whether it has real-time priority. Threads that start later do not inherit it."""
    sys.setswitchinterval(_SWITCH_INTERVAL)
    return _is_real_time() or _schedule(_LOWEST_REAL_TIME)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Real-time priority for a moment, where the system allows it."""
    raised = not _is_real_time() and _schedule(_LOWEST_REAL_TIME)
    try:
        yield
    finally:
        if raised:
            _schedule(0)


def lock_memory() -> bool:
    """Keep what has been loaded from being paged out: reading it back would hold up a tick. Returns whether it is.

    Later allocations are left out, so that the limit on locked memory can never fail one.
    """
    return sys.platform == "linux" and ctypes.CDLL(None).mlockall(_MCL_CURRENT | _MCL_ONFAULT) == 0


def release_the_compiler() -> None:
    """Unmap the pages of LLVM that were only read, or locking would pin them. Any that is needed is read again."""
    with suppress(OSError):
        maps = Path("/proc/self/smaps").read_text(encoding="utf-8", errors="replace")
        for first, end, written in _COMPILERS_MAPPING.findall(maps):
            if not int(written):
                start, size = int(first, 16), int(end, 16) - int(first, 16)
                ctypes.CDLL(None).madvise(ctypes.c_void_p(start), ctypes.c_size_t(size), mmap.MADV_DONTNEED)


def keep_freed_memory() -> None:
    """Have glibc use large blocks again. Fresh pages make copying a cloud several times as slow."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_THRESHOLD, _LARGEST_KEPT)
        mallopt(_M_TRIM_THRESHOLD, _MOST_KEPT)


def never_wait_for_the_console() -> None:
    """Drop the lines that a paused terminal, a stalled SSH link or a full pipe cannot take. ROS's log file has them."""
    for stream in (_STDOUT, _STDERR):
        with suppress(OSError):
            if os.isatty(stream) or stat.S_ISFIFO(os.fstat(stream).st_mode):
                # Opened anew, because the flag would otherwise also reach the shell that shares the stream.
                own = os.open(f"/proc/self/fd/{stream}", os.O_WRONLY | os.O_NONBLOCK | os.O_NOCTTY)
                os.dup2(own, stream)
                os.close(own)


def _is_real_time() -> bool:
    return sys.platform == "linux" and os.sched_getparam(0).sched_priority > 0


def _schedule(priority: int) -> bool:
    try:
        policy = os.SCHED_FIFO if priority else os.SCHED_OTHER
        os.sched_setscheduler(0, policy | os.SCHED_RESET_ON_FORK, os.sched_param(priority))
    except (AttributeError, OSError):  # not Linux, or not permitted
        return False
    return True
