"""Entries in an MCAP file.

Each is a JSON message, on the topic `beginning` or on its method's name. The bytes of its arrays come before it, in
pieces on the topic `arrays`. The metadata record `lsb_cbf_controller` holds the format's version.
"""

from __future__ import annotations

import json
import os
from collections import deque
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import IO, Any

import zstandard
from mcap.records import Channel, Chunk, McapRecord, Message, Metadata
from mcap.stream_reader import StreamReader, breakup_chunk
from mcap.writer import MCAP0_MAGIC, Writer
from numpy.typing import NDArray

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.recording.entries import METHODS, Beginning, Call
from lsb_cbf_controller.recording.packing import pack, pieces, unpack

FORMAT_VERSION = 1
MAX_FILE_BYTES = 256 * 2**20
MAX_ENTRY_BYTES = 256 * 2**20
"""Of one entry's arrays, once they are decompressed."""

_PACKAGE, _ARRAYS, _BEGINNING = "lsb_cbf_controller", "arrays", "beginning"
_PIECE_BYTES = 2**18
_MAX_RECORD_BYTES = 2**23
_FIX = "give a file from `record:=` or `lsb-cbf run --record`"


def release() -> str:
    """Of this package."""
    return metadata.version(_PACKAGE)


class EntryWriter:
    """Writes one file."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("wb")
        self._mcap = Writer(self._file, chunk_size=_PIECE_BYTES)
        self._mcap.start()
        self._mcap.add_metadata(_PACKAGE, {"format_version": str(FORMAT_VERSION), "release": release()})
        self._channels: dict[str, int] = {}

    @property
    def size(self) -> int:
        """Bytes so far, but for a chunk that is still open."""
        return self._file.tell()

    def write(self, entry: Beginning | Call, nanoseconds: int) -> None:
        arrays: list[NDArray[Any]] = []
        text = json.dumps(pack(entry, arrays), separators=(",", ":"))
        for array in arrays:
            for piece in pieces(array, _PIECE_BYTES):
                self._add(_ARRAYS, piece, nanoseconds)
        self._add(entry.method if isinstance(entry, Call) else _BEGINNING, text.encode(), nanoseconds)

    def save(self) -> None:
        """What has been written will outlast a crash, and a power cut."""
        self._mcap.flush()
        os.fsync(self._file.fileno())

    def close(self) -> None:
        with self._file:
            self._mcap.finish()

    def _add(self, topic: str, data: bytes, nanoseconds: int) -> None:
        if topic not in self._channels:
            self._channels[topic] = self._mcap.register_channel(topic, "" if topic == _ARRAYS else "json", 0)
        self._mcap.add_message(self._channels[topic], nanoseconds, data, nanoseconds)


class EntryReader:
    """Reads a file from its start, an entry at a time. Raises `InputError` for all but a missing end."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.release = ""
        """Of the package that wrote it."""
        self.is_cut_short = False
        if not path.is_file():
            raise InputError(f"{path}: there is no such file; {_FIX}")
        self._size = path.stat().st_size
        if self._size > MAX_FILE_BYTES:
            raise InputError(f"{path}: it is over {MAX_FILE_BYTES >> 20} MB, which no recording is; {_FIX}")

    def __iter__(self) -> Iterator[Beginning | Call]:
        topics: dict[int, str] = {}
        content, size = deque[bytes](), 0
        for record in self._records():
            if isinstance(record, Metadata) and record.name == _PACKAGE:
                self._check_version(record.metadata)
            elif isinstance(record, Channel):
                topics[record.id] = record.topic
            elif isinstance(record, Message) and topics.get(record.channel_id) == _ARRAYS:
                content.append(record.data)
                if (size := size + len(record.data)) > MAX_ENTRY_BYTES:
                    raise self.damaged(f"one call has over {MAX_ENTRY_BYTES >> 20} MB of data")
            elif isinstance(record, Message):
                yield self._entry(record.data, content)
                content, size = deque(), 0

    def damaged(self, how: str) -> InputError:
        return InputError(f"{self.path}: the recording is damaged ({how}); copy it again, or record anew")

    def _records(self) -> Iterator[McapRecord]:
        with self.path.open("rb") as file:
            if file.read(len(MCAP0_MAGIC)) != MCAP0_MAGIC:
                raise InputError(f"{self.path}: it is no MCAP file; {_FIX}")
            file.seek(0)
            good = 0
            try:
                for record in StreamReader(file, emit_chunks=True, record_size_limit=_MAX_RECORD_BYTES).records:
                    if isinstance(record, Channel | Chunk | Message) and not self.release:
                        raise InputError(f"{self.path}: another program wrote this MCAP file; {_FIX}")
                    yield from _opened(record) if isinstance(record, Chunk) else [record]
                    good = file.tell()
            except InputError:
                raise
            except Exception:  # Broken bytes raise errors of struct, zstandard, mcap and Python itself.
                if not self._ends_near(file, good):
                    raise self.damaged(f"it cannot be read beyond byte {good:,}") from None
                self.is_cut_short = True

    def _ends_near(self, file: IO[bytes], place: int) -> bool:
        """Whether the file was never closed, and little is left of it. A power cut can leave rubbish there."""
        file.seek(-len(MCAP0_MAGIC), os.SEEK_END)
        return file.read() != MCAP0_MAGIC and self._size - place <= _MAX_RECORD_BYTES

    def _check_version(self, facts: dict[str, str]) -> None:
        if facts.get("format_version") != str(FORMAT_VERSION):
            raise InputError(
                f"{self.path}: its format_version is {facts.get('format_version', '')[:20]!r}, and this program reads "
                f"{FORMAT_VERSION}; upgrade lsb_cbf_controller"
            )
        self.release = facts.get("release", "")[:40] or "unknown"

    def _entry(self, text: bytes, content: deque[bytes]) -> Beginning | Call:
        try:
            entry = unpack(json.loads(text), content)
            methods = {call.method for call in (entry.orders if isinstance(entry, Beginning) else [entry])}
        except Exception as error:  # The constructors refuse what they are given, each in its own way.
            raise self.damaged(f"an entry cannot be read: {repr(error)[:200]}") from None
        if unknown := methods - METHODS.keys():
            raise InputError(f"{self.path}: it calls {str(unknown.pop())[:40]!r}, which this release lacks; upgrade it")
        return entry


def _opened(chunk: Chunk) -> list[McapRecord]:
    """Its records. A few bytes can claim to be gigabytes, so the sizes are checked first."""
    if chunk.compression != "zstd":
        raise ValueError("a chunk has another compression")
    if not zstandard.frame_content_size(chunk.data) == chunk.uncompressed_size <= _MAX_RECORD_BYTES:
        raise ValueError("a chunk is too large")
    return breakup_chunk(chunk, validate_crc=True)
