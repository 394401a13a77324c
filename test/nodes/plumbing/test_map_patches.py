"""map_msgs is optional, so a patch here is any object with the fields of its OccupancyGridUpdate."""

from types import SimpleNamespace

import pytest
from nav_msgs.msg import MapMetaData, OccupancyGrid

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.nodes.plumbing.map_patches import PatchedMap
from lsb_cbf_controller.nodes.plumbing.messages import header_message


@pytest.fixture
def floor():
    info = MapMetaData(width=4, height=3, resolution=0.5)
    return PatchedMap(OccupancyGrid(header=header_message(10.0, "map"), info=info, data=[0] * 12))


def patch(stamp=11.0, frame="map", **fields):
    given = {"x": 2, "y": 1, "width": 2, "height": 2, "data": [100, 64, -1, 65]} | fields
    return SimpleNamespace(header=header_message(stamp, frame), **given)


@pytest.mark.parametrize("update", [patch(), patch(stamp=0.0, frame="")])
def test_a_patch_changes_its_own_cells_and_so_the_maps_content(floor, update):
    before = floor.content
    floor.patch(update)
    assert floor.content != before
    assert floor.outlined(64).grid.cells.tolist() == [[0, 0, 0, 0], [0, 0, 100, 0], [0, 0, -1, 100]]


def test_a_patch_from_before_the_whole_map_changes_nothing(floor):
    before = floor.content
    floor.patch(patch(stamp=9.0))
    assert floor.content == before


@pytest.mark.parametrize("fields", [{"x": 3}, {"y": -1}, {"data": [100]}, {"frame": "odom"}])
def test_a_patch_that_does_not_fit_is_refused_and_changes_nothing(floor, fields):
    before = floor.content
    with pytest.raises(InputError):
        floor.patch(patch(**fields))
    assert floor.content == before
