import numpy as np
import pytest
from depth import camera, ring_lidar, walls
from scenes import ORIGIN, ROOM, Senses, cart

from lsb_cbf_controller import Cloud, InputError, Pose, World
from lsb_cbf_controller.perception.clouds import memory
from lsb_cbf_controller.sim.lidar import Lidar

TOP = (2.0, -0.6, 0.70, 2.8, 0.6, 0.73)
WALLS = walls(*ROOM)


def watching(boxes, sensor, world=None, clouds=4, **facts):
    senses = Senses(world, cart(**facts))
    for _ in range(clouds):
        senses.see(ORIGIN, sensor.cloud(boxes))
    return senses


def on(discs, box, slack=0.08):
    return discs[((discs[:, :2] > np.add(box[:2], -slack)) & (discs[:, :2] < np.add(box[3:5], slack))).all(axis=1)]


def front_of_the_top(senses):
    """The widest gap in what is remembered along its near edge."""
    edge = on(senses.confirmed, (2.0, -0.6, 0, 2.0, 0.6, 0))
    return np.diff(np.sort([-0.6, *edge[:, 1], 0.6])).max()


@pytest.mark.parametrize("pitch", [-2.5, 0, 2.5])
@pytest.mark.parametrize(("make", "place"), [(camera, 0.2), (camera, 1.2), (ring_lidar, 0.5)])
def test_a_noisy_floor_is_left_out_even_if_the_pitch_is_off_and_a_low_box_on_it_is_not(make, place, pitch):
    options = {"down": 25 * (place > 1), "noise": 0.004} if make is camera else {"noise": 0.0005}
    low = (2.0, -0.2, 0, 2.3, 0.2, 0.12)
    senses = watching([low], make((0.3, 0, place), pitch=pitch, **options))
    assert len(on(senses.suspected, low, 0.15)) == len(senses.suspected)
    assert len(senses.confirmed) > 5


def test_a_platform_that_fills_the_view_is_not_taken_for_the_floor():
    senses = watching([(0.8, -9, 0, 9, 9, 0.1)], camera())
    assert senses.confirmed[:, 0].min() < 0.9


@pytest.mark.parametrize(("height", "is_in_the_way"), [(0.6, False), (0.69, True), (1.8, True)])
def test_points_are_cut_to_the_robot_s_height(height, is_in_the_way):
    assert bool(len(watching([TOP], camera(pitch=-2), height=height).suspected)) == is_in_the_way


def test_the_robot_s_own_body_and_points_that_are_not_finite_are_left_out():
    deck = camera((-0.3, 0, 0.9), down=40, noise=0.003).cloud([(-0.35, -0.25, 0, 0.35, 0.25, 0.3)])
    assert (np.abs(deck.points[:, 2] - 0.3) < 0.01).sum() > 100
    junk = np.array([[np.nan, 0, 1], [1, np.inf, 1], [1, 0, -np.inf], [1e300, 0, 1], deck.sensor])
    senses = Senses()
    senses.see(ORIGIN, Cloud(np.vstack([deck.points, junk]), deck.sensor), Cloud(np.empty((0, 3)), (0, 0, 1)))
    senses.see(ORIGIN, Cloud(np.ones((1, 3)), (np.nan, 0, 0)))
    assert not len(senses.suspected)


def test_a_hit_is_heeded_at_once_and_lasts_only_when_later_clouds_agree():
    once, thrice = (watching([TOP], camera(), clouds=clouds) for clouds in (1, 3))
    assert len(once.suspected)
    assert not len(once.confirmed)
    for _ in range(25):
        for senses in (once, thrice):
            senses.see(ORIGIN, Cloud(np.empty((0, 3)), (0.3, 0, 0.4)))
    assert not len(once.suspected)
    assert front_of_the_top(thrice) < 0.1


def test_a_lidar_s_beams_neither_erase_a_table_top_nor_seem_blind_for_missing_it():
    wide = (1.5, -3, 0.7, 2.8, 3, 0.73)
    for world in (World(), World(ROOM)):
        senses = watching([wide], camera())
        before = len(senses.confirmed)
        for _ in range(30):
            senses.see(ORIGIN, Lidar(world).scan(ORIGIN))
        assert len(on(senses.confirmed, wide)) >= before > 50
        assert not senses.known.is_blind


@pytest.mark.parametrize(
    "sensor",
    [camera(noise=0.003), camera((0.3, 0, 0.7), nearest=0.5), ring_lidar(), ring_lidar((0, 0, 0.65))],
    ids=["above the view", "too near to measure", "above the rings", "between the rings"],
)
def test_a_table_top_stays_when_the_sensor_comes_so_near_that_it_is_lost(sensor):
    senses, gaps = Senses(World(ROOM)), []
    for x in [*np.arange(-1, 1.55, 0.025), *[1.55] * 25]:
        senses.see(Pose(x, 0, 0), sensor.cloud([TOP, *WALLS], (x, 0, 0)))
        gaps.append(front_of_the_top(senses))
        assert not len(senses.known.movers)
    first = next(k for k, gap in enumerate(gaps) if gap < 0.15)
    assert max(gaps[first:]) < 0.3


@pytest.mark.parametrize("make", [camera, ring_lidar])
def test_a_cloud_that_sees_through_the_place_erases_what_was_there(make):
    sensor, crate = make(), (1.5, -0.3, 0, 1.9, 0.3, 0.6)
    senses = watching([crate, *WALLS], sensor, World(ROOM), clouds=10)
    assert len(senses.confirmed) > 10
    for _ in range(4):
        senses.see(ORIGIN, sensor.cloud(WALLS))
    assert not len(senses.suspected)


def test_a_person_leaves_no_trail_between_the_rings_of_a_lidar_that_drives_along():
    sensor, senses = ring_lidar(noise=0.0005), Senses(World(ROOM))
    for tick in range(60):
        x, y = 0.02 * tick - 1, 0.04 * max(tick - 10, 0) - 1
        senses.see(Pose(x, 0, 0), sensor.cloud([(1.95, y - 0.2, 0, 2.25, y + 0.2, 1.7), *WALLS], (x, 0, 0)))
        assert len(senses.confirmed) or tick != 9
    assert not len(senses.confirmed)


def test_flying_pixels_do_not_hang_in_a_doorway():
    jambs = [(2, 1.2, 0, 2.1, 9, 2), (2, -9, 0, 2.1, 0.4, 2), (3.5, -9, 0, 4, 9, 2)]
    sensor = camera(flying=1.0, noise=0.002)
    points = sensor.cloud(jambs).points
    assert len(on(points, (2.3, -9, 0, 3.2, 9, 0), 0)[:, 2].clip(0.1).nonzero()[0]) > 30
    discs = watching(jambs, sensor, clouds=30).confirmed
    assert sum(len(on(discs, jamb, 0.1)) for jamb in jambs) == len(discs) > 100


@pytest.mark.parametrize("background", [WALLS, []], ids=["before a wall", "before nothing"])
@pytest.mark.parametrize("has_lidar", [True, False])
def test_a_person_who_walks_past_is_a_mover_and_no_wall_and_leaves_no_trail(background, has_lidar):
    world, sensor, walled = World(ROOM) if background else None, camera(noise=0.002), []
    senses = Senses(world)
    for y in np.arange(-1.6, 1.6, 0.04):
        legs = World(ROOM if background else (-50, -50, 50, 50), circles=[(2.1, y, 0.12)])
        scans = [Lidar(legs).scan(ORIGIN)] * has_lidar
        senses.see(ORIGIN, *scans, sensor.cloud([(1.95, y - 0.2, 0, 2.25, y + 0.2, 1.7), *background]))
        if y > 0:
            assert senses.known.movers[:, 3].max() == pytest.approx(0.8, abs=0.3)
            walled.append(len(senses.confirmed))
    assert not any(walled)


def test_what_is_remembered_moves_with_a_jump_of_the_localiser():
    senses, jump = watching([TOP], camera()), Pose(0.5, -1, 0.7)
    before = senses.confirmed[:, :2]
    senses.see(jump, odometry=ORIGIN)
    after = jump.inverse().transform(senses.confirmed[:, :2])
    assert np.linalg.norm(before[:, None] - after, axis=2).min(axis=1).max() < 0.03


@pytest.mark.parametrize("told", [{"age": 0.2}, {"taken_at": Pose(-0.4, 0, 0)}])
def test_a_late_cloud_is_placed_where_the_base_was(told):
    senses = Senses()
    for x in (0, 0.1, 0.2, 0.3):
        senses.see(Pose(x, 0, 0))
    senses.see(Pose(0.4, 0, 0), camera().cloud([(2, -1, 0, 3, 1, 1)], **told))
    assert senses.suspected[:, 0] == pytest.approx(2, abs=0.02)


def test_the_memory_is_bounded_and_keeps_what_is_near(monkeypatch):
    monkeypatch.setattr(memory, "MAX_VOXELS", 400)
    senses = watching([(1, -0.1, 0, 1.2, 0.1, 0.5), (3, -9, 0, 4, 9, 2)], camera())
    assert len(senses.known._intake._cloud_memory.voxels) <= 400
    assert senses.confirmed[:, 0].min() == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(
    ("points", "sensor", "words"),
    [
        (np.zeros((4, 2)), (0, 0, 1), r"points: .* \(n, 3\)"),
        ([[1, 2, 3]], (0, 0, 1), "points: give a NumPy array"),
        (np.broadcast_to(0.0, (10**9, 3)), (0, 0, 1), "give at most 2,097,152"),
        (np.zeros((4, 3)), (0, 1), r"sensor: .* \(x, y, z\)"),
    ],
)
def test_a_cloud_of_the_wrong_shape_or_size_is_refused(points, sensor, words):
    with pytest.raises(InputError, match=words):
        Cloud(points, sensor)
