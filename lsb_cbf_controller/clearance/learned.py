"""Clearance from a trained network, run by ONNX Runtime.

A model file stands alone. Its input is `pose` (n, 3; float64, map frame), its outputs are `clearance` (n,) and
`gradient` (n, 3), and its metadata holds the keys named below.
"""

from __future__ import annotations

import math
import os
from pathlib import Path

import numpy as np
import onnxruntime

from lsb_cbf_controller.clearance.fingerprint import footprint_fingerprint, world_fingerprint
from lsb_cbf_controller.clearance.source import Clearances
from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.geometry.world import World

FORMAT_VERSION = 1
VERSION_KEY, FINGERPRINT_KEY, ERROR_BOUND_KEY = "format_version", "fingerprint", "error_bound"
PROVEN_BOUND_KEY = "proven_bound"
"""Only a model that has been certified has it."""
INPUT, OUTPUTS = "pose", ["clearance", "gradient"]

_RETRAIN = "make a new one with `lsb-cbf train`"
_SILENT = 4
"""ONNX Runtime's log level for fatal errors only: all else reaches us as an exception."""


class LearnedClearance:
    """A clearance model for one footprint in one world."""

    fingerprint: str
    """Names the world and the footprint that the model was trained for."""
    error_bound: float
    """Metres by which a value may be too large."""
    is_proven: bool
    """Whether that holds at every pose. If not, it was calibrated on held-out ones."""

    def __init__(self, model: str | os.PathLike[str] | bytes) -> None:
        """Load a model from a file, or from a file's content."""
        self._name = "the model" if isinstance(model, bytes) else os.fspath(model)
        self._session = self._open(model if isinstance(model, bytes) else self._read(Path(model)))
        metadata = self._session.get_modelmeta().custom_metadata_map
        self._check_version(metadata)
        self.fingerprint = metadata.get(FINGERPRINT_KEY, "")
        self.is_proven = PROVEN_BOUND_KEY in metadata
        bound_key = PROVEN_BOUND_KEY if self.is_proven else ERROR_BOUND_KEY
        self.error_bound = _number(metadata.get(bound_key, ""))
        if not (self.fingerprint and 0 <= self.error_bound < math.inf):
            raise InputError(f"{self._name}: {FINGERPRINT_KEY} or {bound_key} is missing or invalid; {_RETRAIN}")
        self._check_interface()

    def require(self, world: World, footprint: Footprint) -> None:
        """Refuse, by name, a world or footprint that the model was not trained for."""
        its_world, _, its_footprint = self.fingerprint.partition(":")
        matches = {
            "world": its_world == world_fingerprint(world),
            "footprint": its_footprint == footprint_fingerprint(footprint),
        }
        if others := " and ".join(f"another {name}" for name, same in matches.items() if not same):
            raise InputError(f"{self._name}: this model was trained for {others}; {_RETRAIN}")

    def evaluate(self, poses: Array) -> Clearances:
        """Clearance at poses (n, 3). An answer that is not finite becomes no room and no slope."""
        values, gradients = self._session.run(OUTPUTS, {INPUT: np.ascontiguousarray(poses, dtype=np.float64)})
        if not math.isfinite(values.sum() + gradients.sum()):
            broken = ~(np.isfinite(values) & np.isfinite(gradients).all(axis=1))
            values[broken], gradients[broken] = 0.0, 0.0
        return Clearances(values, gradients, self.error_bound)

    def _read(self, path: Path) -> bytes:
        # Given bytes, ONNX Runtime follows no reference from the model to other files.
        try:
            if path.is_file():
                return path.read_bytes()
        except OSError as error:
            raise InputError(f"{self._name}: cannot be read ({error.strerror}); check its permissions") from None
        raise InputError(f"{self._name}: there is no such model file; check the path, or {_RETRAIN}")

    def _open(self, content: bytes) -> onnxruntime.InferenceSession:
        options = onnxruntime.SessionOptions()
        # With one thread there is no pool, so nothing spins between two batches.
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = _SILENT
        try:
            return onnxruntime.InferenceSession(content, options, providers=["CPUExecutionProvider"])
        except Exception:  # ONNX Runtime's errors share no narrower base.
            raise InputError(
                f"{self._name}: not an ONNX model that can be loaded; it may be truncated, damaged or in a newer "
                f"format. Copy it again, or {_RETRAIN}"
            ) from None

    def _check_version(self, metadata: dict[str, str]) -> None:
        version = _number(metadata.get(VERSION_KEY, ""))
        if version > FORMAT_VERSION:
            raise InputError(
                f"{self._name}: {VERSION_KEY} {version:g} is newer than this program reads ({FORMAT_VERSION}); "
                f"update lsb_cbf_controller, or {_RETRAIN}"
            )
        if version != FORMAT_VERSION:
            raise InputError(f"{self._name}: not a clearance model, as it has no known {VERSION_KEY}; {_RETRAIN}")

    def _check_interface(self) -> None:
        """One batch now finds a wrong graph at load time, and spares the first tick the allocations."""
        try:
            values, gradients = self._session.run(OUTPUTS, {INPUT: np.zeros((2, 3))})
            fits = values.shape == (2,) and gradients.shape == (2, 3)
        except Exception:
            fits = False
        if not fits:
            raise InputError(f"{self._name}: it does not map {INPUT} (n, 3) to {' and '.join(OUTPUTS)}; {_RETRAIN}")


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
