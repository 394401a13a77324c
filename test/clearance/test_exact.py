import numpy as np
import pytest
import shapely
from scenes import box, oracle, random_footprint, random_world

from lsb_cbf_controller import Footprint, Pose, World
from lsb_cbf_controller.clearance.body import nearest, nearest_above
from lsb_cbf_controller.clearance.contacts import CONTACT_COLUMNS, GAP, find_contacts
from lsb_cbf_controller.clearance.exact import ExactClearance
from lsb_cbf_controller.clearance.points import point_gap, ray
from lsb_cbf_controller.clearance.sweep import arc_is_clear
from lsb_cbf_controller.geometry.pose import OmniTwist

DOT = Footprint.disc(0.005)


def scene(seed):
    rng = np.random.default_rng(seed)
    if seed % 3:
        return rng, random_world(rng), random_footprint(rng)
    grid = World.from_grid(100 * (rng.random((20, 20)) < 0.08), 0.25, Pose(0.5, -0.5, 0.2))
    return rng, grid, random_footprint(rng)


@pytest.mark.parametrize("seed", range(9))
def test_clearance_is_shapelys_and_negative_in_contact(seed):
    rng, world, footprint = scene(seed)
    poses = rng.uniform(-0.5, 5.5, (400, 3))
    values, truth = ExactClearance(world, footprint).evaluate(poses).values, oracle(world, footprint, poses)
    free = truth > 0
    assert 30 < free.sum() < 370
    assert values[free] == pytest.approx(truth[free], abs=1e-12)
    assert (values[~free] < 0).all()


@pytest.mark.parametrize("seed", range(6))
def test_gradients_match_finite_differences(seed):
    rng, world, footprint = scene(seed)
    exact, poses = ExactClearance(world, footprint), rng.uniform(0, 5, (200, 3))
    slopes = [(exact.evaluate(poses + h).values - exact.evaluate(poses - h).values) / 2e-7 for h in 1e-7 * np.eye(3)]
    assert exact.evaluate(poses).gradients == pytest.approx(np.transpose(slopes), abs=1e-5)


@pytest.mark.parametrize(
    "world",
    [
        World(circles=[(0.1, 0.05, 0.01)]),
        World(polygons=[box(0, 0, 0.02, 0.02)]),
        World(polygons=[box(-0.005, -5, 0.005, 5)]),
        World(polygons=[box(-5, -5, 5, 5)]),
        World((1, 1, 2, 2)),
    ],
    ids=["pole under it", "block under it", "thin wall through it", "it in a block", "it outside the bounds"],
)
def test_an_overlap_is_a_contact_even_where_no_corner_of_the_body_touches(world):
    assert ExactClearance(world, Footprint(box(-0.3, -0.2, 0.3, 0.2))).at(Pose()) < 0


def test_points_in_line_with_a_wedges_edges_get_the_right_sign():
    world = World((0, 0, 5, 5), [[[0, 3.25], [0.3, 3.55], [0, 3.85]]])
    poses = np.array([[x, 3.25 + y, 0] for x in np.arange(1, 40) / 64 for y in np.arange(40) / 64])
    assert ((ExactClearance(world, DOT).evaluate(poses).values > 0) == (oracle(world, DOT, poses) > 0)).all()


def test_survey_coordinates_lose_no_precision():
    far = np.array([500_000.0, 5_400_000.0])
    exact = ExactClearance(World(polygons=[box(1, -1, 2, 1) + far]), Footprint(box(-0.3, -0.2, 0.3, 0.2)))
    assert exact.at(Pose(*far)) == pytest.approx(0.7, abs=1e-8)


@pytest.mark.parametrize("seed", range(6))
def test_an_arc_is_clear_exactly_when_all_of_it_is(seed):
    rng, world, footprint = scene(seed)
    exact, floor, verdicts = ExactClearance(world, footprint), 0.01, set()
    for pose in [pose for pose in map(Pose._make, rng.uniform(0, 5, (150, 3)).tolist()) if exact.at(pose) > floor]:
        arc = OmniTwist(*(rng.uniform(-1, 1, 3) * (0.6, 4 * rng.integers(2), 0.6 * rng.integers(2))).tolist())
        poses = np.array([pose.advance(arc, share) for share in np.linspace(0, 1, 500)])
        least = exact.evaluate(poses).values.min()
        clear = arc_is_clear(world.tree, footprint.packed, (*pose,), (*arc,), floor)
        assert (
            least >= floor
            if clear
            else least < floor + (np.hypot(arc.v, arc.vy) + footprint.lever * abs(arc.omega)) / 900
        )
        verdicts.add(clear)
    assert verdicts == {True, False}


@pytest.mark.parametrize("seed", range(3))
def test_a_search_that_settles_early_agrees_on_what_is_blocked_and_on_all_else(seed):
    rng, world, footprint = scene(seed)
    poses = list(map(tuple, rng.uniform(0, 5, (300, 3)).tolist()))
    whole = np.array([nearest(world.tree, footprint.packed, pose, 0.5)[0] for pose in poses])
    early = np.array([nearest_above(world.tree, footprint.packed, pose, 0.1, 0.5)[0] for pose in poses])
    assert (np.maximum(early, 0.1) == np.maximum(whole, 0.1)).all()
    assert (early > whole).any()


@pytest.mark.parametrize("seed", range(6))
def test_each_corner_and_edge_finds_its_own_nearest_obstacle_whatever_arc_came_before(seed):
    rng, world, footprint = scene(seed)
    exact, cap, walls = ExactClearance(world, footprint), 0.6, shapely.multilinestrings(world.edges.reshape(-1, 2, 2))
    corners = np.vstack([np.column_stack([world.edges[:, :2], np.zeros(len(world.edges))]), world.circles])
    contacts, met = np.zeros((2 * len(footprint.vertices), CONTACT_COLUMNS)), 0
    for pose in [pose for pose in map(Pose._make, rng.uniform(0, 5, (30, 3)).tolist()) if exact.at(pose) > 0.1]:
        twist = OmniTwist(*rng.uniform(-0.04, 0.04, 3).tolist())
        find_contacts(world.tree, footprint.packed, (*pose,), (*twist,), cap, contacts)
        starts = np.array([pose.advance(twist, share).transform(footprint.vertices) for share in np.linspace(0, 1, 20)])
        edges = shapely.linestrings(np.stack([starts, np.roll(starts, -1, axis=1)], axis=2))
        by_corner = shapely.distance(shapely.points(starts), walls).min(axis=0)
        by_edge = (shapely.distance(edges[..., None], shapely.points(corners[:, :2])) - corners[:, 2]).min(axis=(0, 2))
        truth = np.minimum(np.column_stack([by_corner, by_edge]).ravel() - footprint.radius, cap)
        assert contacts[:, GAP] == pytest.approx(truth, abs=1e-3)
        met += (truth < cap).sum()
    assert met > 2


@pytest.mark.parametrize("seed", range(3))
def test_a_ray_ends_on_the_first_surface(seed):
    rng, world, _ = scene(seed)
    poses = rng.uniform(0, 5, (60, 3))
    for x, y, bearing in poses[oracle(world, DOT, poses) > 0].tolist():
        reach = ray(world.tree, x, y, bearing, 100.0)
        end, short = (Pose(x, y, bearing).compose(Pose(distance))[:2] for distance in (reach, reach - 1e-6))
        beam = shapely.LineString([(x, y), short])
        assert point_gap(world.tree, *end, 1.0) == pytest.approx(0, abs=1e-9)
        assert not beam.intersects(shapely.multilinestrings(world.edges.reshape(-1, 2, 2)))
        assert (shapely.distance(beam, shapely.points(world.circles[:, :2])) > world.circles[:, 2]).all()
