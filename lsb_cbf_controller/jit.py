"""Compiles kernels with Numba, and keeps the machine code on disk.

Numba's own cache misses a change in a kernel that another file calls, and trusts a damaged file. Here an
entry is named after every source file that the kernel can reach, the tool versions and the CPU. It is
written atomically and carries a checksum, so a stale or damaged entry is simply compiled again.
"""

from __future__ import annotations

import hashlib
import logging
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
from numba.core import caching, compiler, serialize
from numba.core.runtime import rtsys

_log = logging.getLogger(__name__)
_PACKAGE = Path(__file__).parent
_IMPORT = re.compile(rf"^from {_PACKAGE.name}\.([\w.]+) import (\w*)", re.MULTILINE)
_CHECKSUM_BYTES = hashlib.sha256().digest_size

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on first use. It runs without the GIL, and divides by zero as NumPy does."""
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = _DiskCache(function)
    return cast(Function, dispatcher)


def cache_dir() -> Path:
    """Where compiled kernels are kept. It is safe to delete."""
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / _PACKAGE.name


@cache
def _source(path: Path) -> str:
    return path.read_text(encoding="utf-8")


@cache
def _reachable_digest(path: Path) -> str:
    reached, pending = set(), [path]
    while pending:
        source = pending.pop()
        if source not in reached and source.is_file():
            reached.add(source)
            for home, first in _IMPORT.findall(_source(source)):  # What is imported may itself be a module.
                pending += [_PACKAGE / f"{name.replace('.', '/')}.py" for name in (home, f"{home}.{first}")]
    return hashlib.sha256("".join(sorted(map(_source, reached))).encode()).hexdigest()


@cache
def _warn_once(folder: Path) -> None:
    _log.warning("cannot write to %s, so every start compiles again; set XDG_CACHE_HOME to a writable folder", folder)


class _DiskCache(caching.NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = function.__name__
        self._sources = _reachable_digest(Path(function.__code__.co_filename))

    def _entry(self, signature: Any, codegen: Any) -> Path:
        key = (self._sources, str(signature), codegen.magic_tuple(), numba.__version__, np.__version__, sys.version)
        return cache_dir() / f"{self._name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            stored = self._entry(sig, target_context.codegen()).read_bytes()
        except OSError:
            return None
        checksum, payload = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if hashlib.sha256(payload).digest() != checksum:
            return None
        # Machine code needs only Numba's runtime. Refreshing the whole compiler would double the time to start.
        rtsys.initialize(target_context)
        parts = pickle.loads(payload)
        loaded, (_, _, (_, bitcode)) = compiler.CompileResult._rebuild(target_context, *parts), parts[0]
        # Only compiling a caller needs the parsed bitcode, and that of all kernels would take 40 MB.
        loaded.library._shared_module = None
        loaded.library._get_module_for_linking = partial(llvmlite.binding.parse_bitcode, bitcode)
        return loaded

    def save_overload(self, sig: Any, cres: Any) -> None:
        entry, payload = self._entry(sig, cres.codegen), serialize.dumps(cres._reduce())
        try:
            entry.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=entry.parent) as scratch:
                draft = Path(scratch) / entry.name
                draft.write_bytes(hashlib.sha256(payload).digest() + payload)
                draft.replace(entry)
        except OSError:
            _warn_once(entry.parent)
