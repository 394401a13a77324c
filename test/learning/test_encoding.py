import numpy as np
import pytest
import shapely

from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.learning.encoding import encode, place_probes


@pytest.mark.parametrize("corners", [3, 4, 7, 30, 256])
def test_every_probe_lies_inside_the_body_and_none_leaves_a_long_gap(corners):
    rng = np.random.default_rng(corners)
    angles = (np.arange(corners) + rng.uniform(0, 0.4, corners)) * 2 * np.pi / corners
    vertices = rng.uniform(0.7, 1, (corners, 1)) * np.column_stack([np.cos(angles), np.sin(angles)]) + (2, 0)
    body, probes = shapely.Polygon(vertices), place_probes(Footprint(vertices))
    centres = shapely.points(probes[:, :2])
    assert (shapely.distance(body, centres) < 1e-9).all()
    np.testing.assert_allclose(shapely.distance(body.exterior, centres), probes[:, 2], atol=1e-9)
    outline = shapely.points(shapely.get_coordinates(body.exterior.segmentize(0.01)))
    assert shapely.distance(outline, shapely.multipoints(centres)).max() < body.length / 128


def test_the_field_is_the_signed_distance_at_its_nodes_or_a_little_less(room, ell):
    encoding = encode(room, ell)
    free = shapely.box(*room.extent).difference(shapely.union_all([shapely.Polygon(p) for p in room.polygons]))
    free = free.difference(shapely.Point(room.circles[0, :2]).buffer(room.circles[0, 2], quad_segs=32))
    index = 1 + np.indices(np.subtract(encoding.field.shape, 2)).reshape(2, -1).T
    nodes = shapely.points(encoding.origin + encoding.cell * index)
    expected = shapely.distance(free.boundary, nodes) * np.where(shapely.contains(free, nodes), 1, -1)
    lowered = expected - encoding.field[tuple(index.T)]
    assert -1e-4 < lowered.min() <= np.quantile(lowered, 0.98) < 1e-4 < lowered.max() < encoding.cell
