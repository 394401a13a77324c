"""Outlines the patches of equal cells in a picture."""

from __future__ import annotations

import numpy as np
import shapely
from numpy.typing import NDArray


def patches(levels: NDArray[np.uint8], max_corners: int) -> list[tuple[int, shapely.Polygon]] | None:
    """Each patch that is not 0 with its level, in columns and rows. None if they have too many corners."""
    padded = np.pad(levels, 1)
    # At each point of the lattice: whether a border leaves it along a row, or along a column.
    along_row, along_column = padded[1:] != padded[:-1], padded[:, 1:] != padded[:, :-1]
    is_corner = (along_row[:, 1:] | along_row[:, :-1]) & (along_column[1:] | along_column[:-1])
    if np.count_nonzero(is_corner) > max_corners:
        return None
    corners = np.argwhere(is_corner)
    by_column = corners[np.lexsort(corners.T)]
    borders = np.vstack([_borders(corners, along_row[:, 1:]), _borders(by_column, along_column[1:])])
    faces = shapely.get_parts(shapely.polygonize(shapely.linestrings(borders[..., ::-1].astype(float))))
    columns, rows = shapely.get_coordinates(shapely.point_on_surface(faces)).astype(np.int64).T
    return [(level, face) for level, face in zip(levels[rows, columns].tolist(), faces, strict=True) if level]


def _borders(corners: NDArray[np.int64], leaves: NDArray[np.bool_]) -> NDArray[np.int64]:
    """Ends (n, 2, 2). A border that leaves one of the sorted corners ends at the next."""
    [first] = np.nonzero(leaves[corners[:, 0], corners[:, 1]])
    return np.stack([corners[first], corners[first + 1]], axis=1)
