"""Maps as SLAM makes them: with specks, with unknown cells, and with things drawn where the robot stands."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scenes import ROOM, box, cart, front_half, oracle, room_map, set_off

from lsb_cbf_controller import Cause, Goal, InputError, Navigator, Pose, State, World
from lsb_cbf_controller.geometry.grid import FREE, OCCUPIED, UNKNOWN, Grid
from lsb_cbf_controller.geometry.raster import cells_under, drawn_area
from lsb_cbf_controller.perception.beams import BEAM_COLUMNS, COS, FROM_X, HIT, KIND, RANGE, SIN
from lsb_cbf_controller.perception.carving import carved
from lsb_cbf_controller.perception.clearing import free_crossed

EMPTY = World(ROOM)
SPECK, FAR_HALF = (0.1, 0.05, 0.2, 0.1), (1.5, -3, 7, 3)


def squares(grid, rows, columns):
    boxes = shapely.box(columns, rows, columns + 1, rows + 1)
    return shapely.transform(boxes, lambda corners: grid.origin.transform(corners * grid.resolution))


@pytest.mark.parametrize(
    "told",
    [
        room_map([SPECK]),
        room_map([(0.3, -0.05, 0.4, 0.05)]),
        room_map([SPECK, (-0.3, -0.2, -0.25, -0.15)]),
        World(ROOM, [box(*SPECK)]),
        World(ROOM, circles=[(0, 0.1, 0.03)]),
    ],
    ids=["cells", "under the nose", "two specks", "polygon", "circle"],
)
def test_it_drives_off_a_speck_that_the_map_draws_under_it(told):
    assert set_off(EMPTY, told, (2.5, 0.5)).run(8).state is State.REACHED


@pytest.mark.parametrize("told", [room_map([(-0.8, -1, -0.3, 1)]), World(ROOM, [box(-0.8, -1, -0.3, 1)])])
def test_it_leaves_a_charger_that_the_map_draws_into_its_back_without_touching_the_real_one(told):
    rig = set_off(World(ROOM, [box(-0.8, -1, -0.37, 1)]), told, (0.5, 1.4, math.pi))
    assert rig.run(15).state is State.REACHED
    assert rig.base.min_clearance > 0.005


@pytest.mark.parametrize("speck", [(0.25, 0, 0.3, 0.05), (0.3, 0, 0.4, 0.05)])
def test_a_speck_under_its_nose_is_not_pushed_into_its_way(speck):
    lane = [(-2, 0.35, 6, 2), (-2, -2, 6, -0.35)]
    rig = set_off(World(ROOM, [box(*side) for side in lane]), room_map([*lane, speck]), (2, 0))
    assert rig.run(6).state is State.REACHED


@pytest.mark.parametrize("seed", range(12))
def test_a_body_at_any_angle_is_given_room_in_a_thin_wall_which_stays_shut(seed):
    rng, footprint = np.random.default_rng(seed), cart().footprint
    yaw, frame = rng.uniform(-3, 3), Pose(*rng.uniform(-3, 3, 3))
    x = 1 - Pose(0, 0, yaw).transform(footprint.vertices)[:, 0].max() + rng.uniform(0, 0.1)
    pose = frame.compose(Pose(x, 0, yaw))
    roomy = carved(room_map([(1, -2, 1.05, 2), (x, 0, x + 0.05, 0.1)], frame=frame), footprint, pose)
    assert oracle(roomy, footprint, [pose])[0] > 0
    floor = shapely.Polygon(roomy.grid.corners())
    assert len(shapely.get_parts(floor.difference(drawn_area(roomy.grid, floor)).buffer(-0.12))) == 2


def test_room_that_was_made_is_taken_back_once_the_robot_has_left():
    rig = set_off(EMPTY, room_map([SPECK]), (3, 0))
    assert rig.run(8).state is State.REACHED
    rig.navigator.set_goal(Goal(0, 0, 0))
    assert rig.run(1).cause is Cause.GOAL_IN_OBSTACLE


def test_a_pose_that_is_deep_in_a_mapped_obstacle_is_not_believed():
    step = set_off(EMPTY, room_map([(-1, -1, 0.2, 1)]), (3, 0)).run(3)
    assert (step.state, step.cause) == (State.REFUSED, Cause.START_IN_CONTACT)


def test_room_that_was_made_is_made_again_in_a_mappers_next_map():
    rig = set_off(EMPTY, room_map([SPECK]), (2.5, 0))
    for _ in range(16):
        rig.navigator.set_world(room_map([SPECK]))
        step = rig.run(0.3)
    assert step.state is State.REACHED


@pytest.mark.parametrize("scanned", [front_half, lambda scan: scan], ids=["front lidar", "all round"])
def test_it_drives_forward_out_of_the_unknown_cells_that_it_stands_on(scanned):
    rig = set_off(EMPTY, room_map(unknown=[(-3, -3, 0.1, 3)]), (2.5, 0.4))
    rig.scanned = scanned
    assert rig.run(8).state is State.REACHED


@pytest.mark.parametrize("cell", [(2.5, 0, 2.55, 0.05), (2.6, 0.1, 2.65, 0.15)], ids=["at the goal", "beside it"])
def test_an_unknown_cell_that_the_lidar_sees_to_be_free_does_not_bar_the_goal(cell):
    assert set_off(EMPTY, room_map(unknown=[cell]), (2.52, 0.02)).run(6).state is State.REACHED


def test_sparse_beams_and_dropouts_leave_no_unknown_specks_on_open_floor():
    rig, rng = set_off(EMPTY, room_map(unknown=[FAR_HALF]), (5, 0), beams=240), np.random.default_rng(0)
    rig.scanned = lambda scan: replace(scan, ranges=np.where(rng.random(240) < 0.04, np.nan, scan.ranges))
    assert rig.run(8).state is State.REACHED


@pytest.mark.parametrize("goal", [(5, 0), (5, 1.2, 1.0)])
def test_with_allow_unknown_it_goes_by_lidar_to_a_goal_that_the_map_has_not_seen(goal):
    truth = World(ROOM, [box(3, -0.8, 3.2, 2)])
    rig = set_off(truth, room_map(unknown=[FAR_HALF]), goal, allow_unknown=True)
    assert rig.run(20).state is State.REACHED
    assert rig.base.min_clearance > 0.03


def test_with_allow_unknown_it_drives_off_the_edge_of_a_map():
    small = World.from_grid(np.zeros((20, 20)), 0.1, Pose(-1, -1))
    assert set_off(EMPTY, small, (4, 1), allow_unknown=True).run(9).state is State.REACHED


def test_without_allow_unknown_a_goal_that_no_beam_has_reached_is_refused_with_the_fix():
    step = set_off(World(ROOM, [box(3, -0.8, 3.2, 2)]), room_map(unknown=[FAR_HALF]), (5, 1)).run(1)
    assert (step.state, step.cause) == (State.REFUSED, Cause.GOAL_IN_UNKNOWN)
    assert "allow_unknown" in step.reason


def test_allow_unknown_needs_a_lidar():
    with pytest.raises(InputError, match=r"allow_unknown.*lidar"):
        Navigator(cart(), EMPTY, allow_unknown=True)


def test_a_wall_that_is_only_painted_on_the_map_is_driven_round():
    painted = room_map([(2, -0.6, 2.1, 2)], unknown=[(4, 1, 4.5, 1.5)])
    rig, poses = set_off(EMPTY, painted, (4, 0)), []
    assert rig.run(12, until=lambda _: poses.append(rig.base.pose)).state is State.REACHED
    assert oracle(room_map([(2, -0.6, 2.1, 2)]), rig.robot.footprint, poses[::4]).min() > 0.029


def test_cells_that_were_seen_to_be_free_stay_free_in_a_mappers_next_map():
    rig = set_off(EMPTY, room_map(unknown=[(2, -3, 2.1, 3)]), (4, 0))
    rig.run(1)
    for _ in range(12):
        rig.navigator.set_world(room_map(unknown=[(2, -3, 2.1, 3)]))
        step = rig.run(0.5)
    assert step.state is State.REACHED
    rig.navigator.set_goal(Goal(0, 0))
    assert rig.run(12).state is State.REACHED


@pytest.mark.parametrize("seed", range(4))
def test_beams_free_only_the_unknown_cells_that_they_cross_short_of_their_hit_and_of_a_wall(seed):
    rng = np.random.default_rng(seed)
    grid = Grid(np.full((40, 40), UNKNOWN, np.int8), 0.1, Pose(*rng.uniform(-3, 3, 3)))
    grid.cells[:, 30] = OCCUPIED
    beams, bearings = np.zeros((6, BEAM_COLUMNS)), rng.uniform(0, 0.9, 6) + np.arange(6)
    beams[:, FROM_X:COS], beams[:, RANGE], beams[:, KIND] = grid.origin.compose(Pose(2.2, 2)).xy, 1.5, HIT
    beams[:, COS], beams[:, SIN] = np.cos(bearings), np.sin(bearings)
    count = free_crossed(grid.cells, (*grid.origin,), grid.resolution, beams)
    rays = shapely.MultiLineString([[beam[:COS], beam[:COS] + 1.35 * beam[COS:RANGE]] for beam in beams])
    assert 30 < count == (grid.cells == FREE).sum()
    assert shapely.intersects(squares(grid, *np.nonzero(grid.cells == FREE)), rays).all()
    assert (grid.cells[:, 30:] == [OCCUPIED] + 9 * [UNKNOWN]).all()


@pytest.mark.parametrize("seed", range(4))
def test_the_cells_under_an_area_are_those_that_it_overlaps(seed):
    rng = np.random.default_rng(seed)
    grid = Grid(np.zeros((12, 15), np.int8), 0.1, Pose(*rng.uniform(-3, 3, 3)))
    area = shapely.Point(grid.origin.compose(Pose(*rng.uniform(0, 1.3, 2))).xy).buffer(0.4)
    is_under = np.zeros(grid.cells.shape, bool)
    is_under[cells_under(grid, area)] = True
    cells = squares(grid, *np.nonzero(grid.cells == FREE))
    assert shapely.intersects(cells[is_under.ravel()], area).all()
    assert not shapely.intersects(cells[~is_under.ravel()], area.buffer(-0.002)).any()


@pytest.mark.parametrize("seed", range(3))
def test_the_drawn_area_is_that_of_the_occupied_cells(seed):
    rng = np.random.default_rng(seed)
    grid = Grid(rng.choice(np.int8([FREE, OCCUPIED, UNKNOWN]), (12, 15)), 0.1, Pose(*rng.uniform(-3, 3, 3)))
    window = shapely.Point(grid.origin.compose(Pose(1.3, 0.6)).xy).buffer(0.4)
    expected = shapely.union_all(squares(grid, *np.nonzero(grid.cells == OCCUPIED))).intersection(window)
    assert drawn_area(grid, window).intersection(window).symmetric_difference(expected).area < 1e-9 < expected.area
    assert drawn_area(grid, shapely.Point(50, 50).buffer(1)).is_empty
