"""Nav2 maps, read as the map server of Jazzy and later reads them."""

from __future__ import annotations

import logging
import os
import re
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath

import numpy as np
from numpy.typing import NDArray

from lsb_cbf_controller.files.fields import Field, quoted
from lsb_cbf_controller.files.map_image import read_image
from lsb_cbf_controller.files.occupancy import occupancy_cells
from lsb_cbf_controller.geometry.grid import FREE, OCCUPIED, UNKNOWN, Grid
from lsb_cbf_controller.geometry.pose import Pose
from lsb_cbf_controller.geometry.world import World

_REQUIRED = ("image", "resolution", "origin")
MAP_KEYS = (*_REQUIRED, "mode", "negate", "occupied_thresh", "free_thresh")
MODES = ("trinary", "scale", "raw")
DEFAULT_FREE_THRESH, DEFAULT_OCCUPIED_THRESH = 0.196, 0.65

_RESOLUTIONS = (1e-4, 100.0)
_RAW = np.where(np.arange(256) <= OCCUPIED, np.arange(256), UNKNOWN).astype(np.int8)
_UNEXPLORED_GREY = 205
"""What map savers paint unknown space with."""
_NAN = re.compile(r"[-+]?\.?nan(\(ind\))?", re.IGNORECASE)
"""As C's and YAML's writers spell it. Map savers write it for the yaw of an all-zero quaternion."""

_log = logging.getLogger(__name__)


def read_map(document: Field) -> World:
    """The world of a map's YAML and its image."""
    fields = document.mapping(MAP_KEYS, _REQUIRED, extras=True)
    mode, is_negated = _mode(fields), _is_negated(fields)
    table = occupancy_cells(_RAW, 256, 1)[0] if mode == "raw" else _value_of_grey(document, fields, graded=False)
    grid, grey = _read(fields, table)
    is_plain = mode == "trinary" and not is_negated
    if is_plain and (count := np.count_nonzero(grid.cells[grey == _UNEXPLORED_GREY] == FREE)):
        _log.warning(
            "%s: %d cells of grey %d, which means unknown, read as free, as in Nav2; "
            "set free_thresh: %g to keep the robot out of them",
            document.file,
            count,
            _UNEXPLORED_GREY,
            DEFAULT_FREE_THRESH,
        )
    with document.blamed():
        return World.from_grid(grid.cells, grid.resolution, grid.origin)


def read_grid(document: Field, further_keys: Sequence[str] = ()) -> tuple[Grid, dict[str, Field]]:
    """The values that Nav2's map server would publish, from 0 to 100 or unknown, and the file's fields."""
    fields = document.mapping((*MAP_KEYS, *further_keys), _REQUIRED, extras=True)
    mode = _mode(fields)
    table = _RAW if mode == "raw" else _value_of_grey(document, fields, graded=mode == "scale")
    return _read(fields, table)[0], fields


def _read(fields: dict[str, Field], table: NDArray[np.int8]) -> tuple[Grid, NDArray[np.uint8]]:
    """The grid in which each grey level has its value in `table` (256,), and the grey of each cell."""
    resolution, origin = fields["resolution"].within(*_RESOLUTIONS), _origin(fields["origin"])
    path = _image_path(fields["image"])
    with fields["image"].blamed():
        grey, translucent = read_image(path)
    cells = table[grey]
    if translucent is not None and _mode(fields) != "raw":
        cells[translucent] = UNKNOWN
    return Grid(np.ascontiguousarray(cells[::-1]), resolution, origin), grey[::-1]


def _mode(fields: dict[str, Field]) -> str:
    return fields["mode"].choice(MODES) if "mode" in fields else "trinary"


def _is_negated(fields: dict[str, Field]) -> bool:
    return "negate" in fields and fields["negate"].flag()


def _origin(origin: Field) -> Pose:
    match origin.items("[x, y, yaw]"):
        case [x, y, yaw] if _NAN.fullmatch(yaw.text()):
            corner = Pose(x.number(), y.number())
            _log.warning("%s: reading the yaw %s as 0; write 0 there", origin.place, quoted(yaw.text()))
            return corner
    return Pose(*origin.numbers("x", "y", "yaw"))


def _image_path(image: Field) -> Path:
    name = image.text()
    if "\N{REPLACEMENT CHARACTER}" in name:
        raise image.error("the name is in an unknown encoding; save this file as UTF-8")
    for spelling in (name, name.replace("\\", "/")):
        if os.path.exists(path := image.file.parent / os.path.expanduser(spelling)):
            return path
    # A map that was copied from another computer still names the folder that it was saved in.
    if os.path.isfile(beside := image.file.parent / PureWindowsPath(name).name):
        _log.warning(
            "%s: %s does not exist, so the %s beside this file is used; write only that name",
            image.place,
            quoted(name),
            quoted(beside.name),
        )
        return beside
    return path


def _value_of_grey(document: Field, fields: dict[str, Field], *, graded: bool) -> NDArray[np.int8]:
    """The cell (256,) for each grey level. Those between the thresholds are unknown, unless they are `graded`."""
    free = fields["free_thresh"].within(0, 1) if "free_thresh" in fields else DEFAULT_FREE_THRESH
    occupied = fields["occupied_thresh"].within(0, 1) if "occupied_thresh" in fields else DEFAULT_OCCUPIED_THRESH
    if free > occupied:
        raise document.error(f"free_thresh {free:g} is above occupied_thresh {occupied:g}; lower it")
    # Single precision, as in the map server: a level that lies on a threshold falls to the same side.
    brightness = np.arange(256, dtype=np.float32) / np.float32(255)
    occupancy = brightness if _is_negated(fields) else 1 - brightness
    table = np.full(256, UNKNOWN, np.int8)
    if graded and free < occupied:
        percent = (occupancy - np.float32(free)) / np.float32(occupied - free) * 100
        table[:] = np.floor(np.clip(percent, 0, 100) + 0.5)
    table[occupancy >= np.float32(occupied)] = OCCUPIED
    table[occupancy <= np.float32(free)] = FREE
    return table
