"""Takes calls to the disk on a thread of its own, and keeps the file from outgrowing its limit.

Once the file is half full, a second one is begun beside it, and gets the same calls. When the first is full, the
second takes its place. So the file always holds the latest calls, and at least half a limit of them.
"""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files.atomic import require_writable
from lsb_cbf_controller.recording.container import EntryWriter
from lsb_cbf_controller.recording.entries import Call
from lsb_cbf_controller.recording.packing import weight
from lsb_cbf_controller.recording.standing import Standing

SIZE_LIMIT = 100 * 2**20
MAX_BACKLOG_BYTES = 128 * 2**20
"""For a disk that does not keep up. Beyond it the oldest calls are dropped, and the recording begins again."""
_CALL_BYTES = 2000
"""What a call takes in memory, arrays aside."""
_SAVE_PERIOD, _CLOSING_SECONDS = 1.0, 10.0


class _Waiting(NamedTuple):
    call: Call
    before: Standing
    nanoseconds: int
    size: int


def require_recordable(path: Path) -> None:
    """Raise `InputError` if no recording can be written there."""
    require_writable(path)
    if path.suffix.lower() != ".mcap" or (path.exists() and not path.is_file()):
        raise InputError(f"{path}: a recording is a plain file; give one whose name ends in .mcap")


class Spool:
    """A file that is there already is kept as NAME.previous.mcap, so that a restart does not erase a crash."""

    def __init__(self, path: Path, first: Standing, limit: int, on_problem: Callable[[str], object]) -> None:
        self._path, self._limit, self._on_problem = path.resolve(), limit, on_problem
        self._next_path = self._path.with_suffix(".next.mcap")
        if self._path.exists():
            self._path.replace(self._path.with_suffix(".previous.mcap"))
        self._files = [_begun(self._path, first, time.time_ns())]
        self._files[0].save()
        self._calls_written = 0
        self._backlog, self._backlog_bytes = deque[_Waiting](), 0
        self._is_open, self._changed = True, threading.Condition()
        self._thread = threading.Thread(target=self._work, name="recorder", daemon=True)
        self._thread.start()

    def put(self, call: Call, before: Standing) -> None:
        """Returns at once."""
        size = _CALL_BYTES + weight([*call.arguments.values()])
        with self._changed:
            if not self._is_open:
                return
            while self._backlog and self._backlog_bytes + size > MAX_BACKLOG_BYTES:
                self._backlog_bytes -= self._backlog.popleft().size
            self._backlog.append(_Waiting(call, before, time.time_ns(), size))
            self._backlog_bytes += size
            self._changed.notify()

    def close(self) -> None:
        """Write what is waiting, and finish the file."""
        with self._changed:
            self._is_open = False
            self._changed.notify()
        self._thread.join(_CLOSING_SECONDS)

    def _work(self) -> None:
        try:
            self._write_all()
            self._files.pop(0).close()
        except Exception as error:  # A full disk ends the recording, and never the trip.
            with self._changed:
                self._is_open = False
                self._backlog.clear()
            self._on_problem(f"{self._path}: the recording has stopped: {error}")
        for file in self._files:
            with suppress(OSError):
                file.close()
        with suppress(OSError):
            self._next_path.unlink()

    def _write_all(self) -> None:
        saved = time.monotonic()
        while self._is_open or self._backlog:
            if waiting := self._take():
                self._write(waiting)
            if time.monotonic() - saved >= _SAVE_PERIOD:
                self._files[0].save()
                saved = time.monotonic()

    def _take(self) -> _Waiting | None:
        with self._changed:
            self._changed.wait_for(lambda: self._backlog or not self._is_open, _SAVE_PERIOD / 4)
            if not self._backlog:
                return None
            self._backlog_bytes -= self._backlog[0].size
            return self._backlog.popleft()

    def _write(self, waiting: _Waiting) -> None:
        call, before, nanoseconds, _ = waiting
        files = self._files
        if before.calls != self._calls_written:
            for file in files:
                file.write(before.beginning(), nanoseconds)
        if len(files) == 2 and files[0].size >= self._limit:
            files[1].save()
            self._next_path.replace(self._path)
            files.pop(0).close()
        if len(files) == 1 and files[0].size >= self._limit / 2:
            files.append(_begun(self._next_path, before, nanoseconds))
        for file in files:
            file.write(call, nanoseconds)
        self._calls_written = before.calls + 1


def _begun(path: Path, standing: Standing, nanoseconds: int) -> EntryWriter:
    file = EntryWriter(path)
    file.write(standing.beginning(), nanoseconds)
    return file
