"""What the live page draws, as plain data for JSON."""

from __future__ import annotations

import base64
import io
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lsb_cbf_controller.geometry.grid import Grid
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.view.map_picture import map_picture
from lsb_cbf_controller.view.palette import COLOURS

_DECIMALS = 4


def number(value: float) -> float | None:
    """JSON has no NaN and no infinity."""
    return round(value, _DECIMALS) if math.isfinite(value) else None


def rows(values: ArrayLike) -> list[list[float]]:
    """The finite rows of a table (n, k), to a tenth of a millimetre."""
    table = np.asarray(values, dtype=float)
    return table[np.isfinite(table).all(axis=1)].round(_DECIMALS).tolist() if table.size else []


def setup_layer(robot: Robot) -> dict[str, Any]:
    """What never changes."""
    return {"colours": COLOURS, "outline": rows(robot.footprint.outline), "reach": robot.footprint.reach}


def world_layer(world: World) -> dict[str, Any]:
    return {
        "extent": world.extent,
        "polygons": [rows(polygon) for polygon in world.polygons],
        "circles": rows(world.circles),
        "grid": None if world.grid is None else _grid(world.grid),
    }


def _grid(grid: Grid) -> dict[str, Any]:
    picture, pixel = map_picture(grid)
    picture.save(png := io.BytesIO(), "PNG")
    return {"png": base64.b64encode(png.getvalue()).decode(), "pixel": pixel, "origin": grid.origin}
