import json
from collections import deque
from typing import get_args, get_type_hints

import numpy as np
import pytest

from lsb_cbf_controller import Footprint, Navigator, Pose, World
from lsb_cbf_controller.geometry.zones import Zone
from lsb_cbf_controller.recording.entries import METHODS
from lsb_cbf_controller.recording.packing import RECORDS, pack, pieces, unpack


def again(value):
    arrays = []
    text = json.dumps(pack(value, arrays), allow_nan=False)
    return unpack(json.loads(text), deque(piece for array in arrays for piece in pieces(array, 7)))


def own_types(hint):
    if get_args(hint):
        return {kind for part in get_args(hint) for kind in own_types(part)}
    return {hint} if getattr(hint, "__module__", "").startswith("lsb_cbf_controller") else set()


@pytest.mark.parametrize("method", METHODS)
def test_every_type_that_a_navigator_takes_can_be_recorded(method):
    hints = get_type_hints(getattr(Navigator, method))
    assert {kind for name in METHODS[method] for kind in own_types(hints[name])} <= {*RECORDS, World, Footprint, Zone}


@pytest.mark.parametrize("array", [np.float32([1.1, np.nan, -np.inf]), np.eye(3)[:, ::-2].T, np.empty((0, 3))])
def test_an_array_comes_back_bit_for_bit(array):
    [copy] = again([array])
    assert (copy.dtype, copy.shape, copy.tobytes()) == (array.dtype, array.shape, array.tobytes())


GRID = World.from_grid([[0, 100, 0], [-1, 0, 0]], 0.05, Pose(0.1, 0.2, 0.3))


@pytest.mark.parametrize(
    "world", [World(), GRID, GRID.explorable, World(None, [[(0, 0), (0, 1), (1, 0)]], [(3, 3, 1)])]
)
def test_a_world_comes_back_with_the_same_tree(world):
    assert (again(world).extent, again(world).tree.tolist()) == (world.extent, world.tree.tolist())
