"""Nav2's keep-out and speed masks, as zones."""

from __future__ import annotations

import logging
import math
import os
from typing import NamedTuple

import numpy as np
import shapely

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files.fields import Field, read_document
from lsb_cbf_controller.files.nav2_map import MAP_KEYS, read_grid
from lsb_cbf_controller.files.patches import patches
from lsb_cbf_controller.geometry.grid import OCCUPIED, Grid
from lsb_cbf_controller.geometry.rings import MAX_COORDINATE
from lsb_cbf_controller.geometry.zones import MAX_CORNERS, MAX_ZONES, Zone, checked_zones

KEEP_OUT, PERCENT, METRES_A_SECOND = range(3)
"""The types of Nav2's `CostmapFilterInfo`."""

_log = logging.getLogger(__name__)


class MaskScale(NamedTuple):
    """What a mask's cells mean. In a speed mask, a cell's limit is `base + multiplier * cell`."""

    type: int
    base: float = 0.0
    multiplier: float = 1.0


STOCK_SPEED_SCALE = MaskScale(PERCENT, 100.0, -1.0)
"""That of Nav2's own parameter file: the darker, the slower."""


def mask_zones(mask: Grid, scale: MaskScale, top_speed: float) -> tuple[Zone, ...]:
    """The zones of a mask whose cells are an `OccupancyGrid`'s values. A percentage is of `top_speed`."""
    if not (0 < mask.resolution < math.inf and np.isfinite(mask.origin).all()) or (
        np.abs(mask.corners()).max() > MAX_COORDINATE
    ):
        raise InputError("the mask cannot be placed; give a resolution above 0 and a finite origin, in metres")
    speeds = _speeds(scale, top_speed)
    level_of_cell = np.zeros(256, np.uint8)
    level_of_cell[list(speeds)] = list(speeds)
    found = patches(level_of_cell[mask.cells.view(np.uint8)], MAX_CORNERS)
    if found is None or len(found) > MAX_ZONES:
        raise InputError(
            f"the mask has over {MAX_ZONES:,} patches or {MAX_CORNERS:,} corners; "
            "paint it with a hard brush and save it as PGM or PNG, or make it coarser"
        )
    zones = []
    for level, patch in found:
        outline, *holes = (
            mask.origin.transform(shapely.get_coordinates(ring) * mask.resolution) for ring in shapely.get_rings(patch)
        )
        zones.append(Zone(outline, speeds[level], holes))
    return checked_zones(zones)


def load_masks(
    keepout: str | os.PathLike[str] | None, speed: str | os.PathLike[str] | None, scale: MaskScale, top_speed: float
) -> tuple[Zone, ...]:
    """The zones of whichever of the two files is given."""
    slow = load_speed_mask(speed, scale, top_speed) if speed else ()
    return checked_zones((*(load_keepout_mask(keepout) if keepout else ()), *slow))


def load_keepout_mask(path: str | os.PathLike[str]) -> tuple[Zone, ...]:
    """Raises `InputError` with the file, the field and the fix."""
    document = _mask_document(path)
    mask, _ = read_grid(document)
    if graded := np.count_nonzero((mask.cells > 0) & (mask.cells < OCCUPIED)):
        _log.warning("%s: ignoring %d grey cells, which Nav2 only avoids; paint them black", document.file, graded)
    return _zones(document, mask, MaskScale(KEEP_OUT), 0.0, "paint the places to keep out of black")


def load_speed_mask(path: str | os.PathLike[str], scale: MaskScale, top_speed: float) -> tuple[Zone, ...]:
    """The file may state a `type`, `base` and `multiplier` of its own. Nav2's map server passes over those."""
    document = _mask_document(path)
    mask, fields = read_grid(document, MaskScale._fields)
    fix = "paint slow places grey, not black, and write `mode: scale`"
    return _zones(document, mask, speed_scale(fields, scale), top_speed, fix)


def speed_scale(fields: dict[str, Field], default: MaskScale) -> MaskScale:
    """A scale is stated whole: what it leaves out is as in Nav2, not as in `default`."""
    if fields.keys().isdisjoint(MaskScale._fields):
        return default
    kind = fields["type"].number() if "type" in fields else default.type
    if kind not in (PERCENT, METRES_A_SECOND):
        raise fields["type"].error(f"{kind:g} is no type of speed mask; write 1 for percent, or 2 for m/s")
    return MaskScale(int(kind), **{key: fields[key].number() for key in ("base", "multiplier") if key in fields})


def _mask_document(path: str | os.PathLike[str]) -> Field:
    document = read_document(path)
    if not document.has_any(*MAP_KEYS):
        raise document.error("this is no mask; give a map's YAML that names the mask's image")
    return document


def _zones(document: Field, mask: Grid, scale: MaskScale, top_speed: float, fix: str) -> tuple[Zone, ...]:
    with document.blamed():
        zones = mask_zones(mask, scale, top_speed)
    if not zones:
        _log.warning("%s: the mask has no zone; %s", document.file, fix)
    return zones


def _speeds(scale: MaskScale, top_speed: float) -> dict[int, float]:
    """The m/s of each cell value that makes a zone. As in Nav2, a limit of 0, or one out of range, is none."""
    if scale.type == KEEP_OUT:
        return {OCCUPIED: 0.0}
    if scale.type not in (PERCENT, METRES_A_SECOND) or not all(map(math.isfinite, scale)):
        raise InputError(
            f"type {scale.type}, base {scale.base:g} and multiplier {scale.multiplier:g} are no scale for a mask; "
            "give type 0 (keep out), 1 (percent) or 2 (m/s), and finite numbers"
        )
    unit, most = (top_speed / 100, 100.0) if scale.type == PERCENT else (1.0, math.inf)
    # The message's numbers are in single precision, and what is meant to be 0 must not become a crawl.
    limits = {cell: round(scale.base + scale.multiplier * cell, 4) for cell in range(1, OCCUPIED + 1)}
    return {cell: limit * unit for cell, limit in limits.items() if 0 < limit < most}
