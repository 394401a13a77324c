"""Nav2 maps, read as the map server of Jazzy and later reads them."""

from __future__ import annotations

import logging
import os
import re
from pathlib import Path, PureWindowsPath

import numpy as np
from numpy.typing import NDArray

from lsb_cbf_controller.files.fields import Field, quoted
from lsb_cbf_controller.files.map_image import read_image
from lsb_cbf_controller.files.occupancy import occupancy_cells
from lsb_cbf_controller.geometry.grid import FREE, OCCUPIED, UNKNOWN
from lsb_cbf_controller.geometry.pose import Pose
from lsb_cbf_controller.geometry.world import World

_REQUIRED = ("image", "resolution", "origin")
MAP_KEYS = (*_REQUIRED, "mode", "negate", "occupied_thresh", "free_thresh")
MODES = ("trinary", "scale", "raw")
DEFAULT_FREE_THRESH, DEFAULT_OCCUPIED_THRESH = 0.196, 0.65

_RESOLUTIONS = (1e-4, 100.0)
_UNEXPLORED_GREY = 205
"""What map savers paint unknown space with."""
_NAN = re.compile(r"[-+]?\.?nan(\(ind\))?", re.IGNORECASE)
"""As C's and YAML's writers spell it. Map savers write it for the yaw of an all-zero quaternion."""

_log = logging.getLogger(__name__)


def read_map(document: Field) -> World:
    """The world of a map's YAML and its image."""
    fields = document.mapping(MAP_KEYS, _REQUIRED, extras=True)
    resolution = fields["resolution"].within(*_RESOLUTIONS)
    origin = _origin(fields["origin"])
    mode = fields["mode"].choice(MODES) if "mode" in fields else "trinary"
    negate = "negate" in fields and fields["negate"].flag()
    table = occupancy_cells(np.arange(256), 256, 1)[0] if mode == "raw" else _cell_of_grey(document, fields, negate)
    path = _image_path(fields["image"])
    with fields["image"].blamed():
        grey, translucent = read_image(path)
    cells = table[grey]
    if translucent is not None and mode != "raw":
        cells[translucent] = UNKNOWN
    if mode == "trinary" and not negate and (count := np.count_nonzero(cells[grey == _UNEXPLORED_GREY] == FREE)):
        _log.warning(
            "%s: %d cells of grey %d, which means unknown, read as free, as in Nav2; "
            "set free_thresh: %g to keep the robot out of them",
            document.file,
            count,
            _UNEXPLORED_GREY,
            DEFAULT_FREE_THRESH,
        )
    with document.blamed():
        return World.from_grid(np.ascontiguousarray(cells[::-1]), resolution, origin)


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


def _cell_of_grey(document: Field, fields: dict[str, Field], negate: bool) -> NDArray[np.int8]:
    """The cell (256,) for each grey level. `scale` grades the levels between the thresholds; none of them is free."""
    free = fields["free_thresh"].within(0, 1) if "free_thresh" in fields else DEFAULT_FREE_THRESH
    occupied = fields["occupied_thresh"].within(0, 1) if "occupied_thresh" in fields else DEFAULT_OCCUPIED_THRESH
    if free > occupied:
        raise document.error(f"free_thresh {free:g} is above occupied_thresh {occupied:g}; lower it")
    # Single precision, as in the map server: a level that lies on a threshold falls to the same side.
    brightness = np.arange(256, dtype=np.float32) / np.float32(255)
    occupancy = brightness if negate else 1 - brightness
    table = np.full(256, UNKNOWN, np.int8)
    table[occupancy >= np.float32(occupied)] = OCCUPIED
    table[occupancy <= np.float32(free)] = FREE
    return table
