"""The files for Gazebo, read back and compared with Shapely."""

import math
import struct
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.nodes.gazebo.scene import write_scene
from lsb_cbf_controller.robot.facts import Robot

HORSESHOE = [(0.3, 0.3), (-0.3, 0.3), (-0.3, -0.3), (0.3, -0.3), (0.3, -0.2), (-0.2, -0.2), (-0.2, 0.2), (0.3, 0.2)]
ROBOT = Robot(Footprint(HORSESHOE), max_speed=0.7, max_reverse_speed=0.2, max_accel=0.5, max_decel=2.0)
NOOK = [(1, 1), (3, 1), (3, 3), (2.5, 3), (2.5, 1.5), (1, 1.5)]


def scene(folder, robot=ROBOT, world=None, start=Pose(), factor=1.0):
    return ElementTree.parse(write_scene(folder, robot, world or World(), start, factor))


def mesh(folder, sdf, model):
    """The normals (n, 3) and corners (n, 3, 3) of what a model collides with."""
    data = (folder / sdf.findtext(f".//model[@name='{model}']//collision//mesh/uri")).read_bytes()
    rows = np.array(list(struct.iter_unpack("<12f2x", data[84:])))
    assert struct.unpack_from("<I", data, 80) == (len(rows),)
    return rows[:, :3], rows[:, 3:].reshape(-1, 3, 3)


def numbers(sdf, path):
    return [float(word) for word in sdf.findtext(path).split()]


@pytest.mark.parametrize(
    ("footprint", "outline"),
    [
        (Footprint(HORSESHOE), shapely.Polygon(HORSESHOE)),
        (Footprint(HORSESHOE[::-1]), shapely.Polygon(HORSESHOE)),
        (Footprint.disc(0.4), shapely.Point(0, 0).buffer(0.4, 256)),
    ],
)
def test_the_body_is_a_closed_prism_over_the_outline_and_not_over_its_hull(tmp_path, footprint, outline):
    _, corners = mesh(tmp_path, scene(tmp_path, Robot(footprint)), "robot")
    lid = corners[(corners[..., 2] == corners[..., 2].max()).all(axis=1)]
    assert shapely.hausdorff_distance(shapely.union_all(shapely.polygons(lid[..., :2])), outline) < 0.0006
    volume = np.linalg.det(corners).sum() / 6
    assert volume == pytest.approx(outline.area * np.ptp(corners[..., 2]), rel=0.003)


def shapes_and_their_free_space():
    solid = shapely.Polygon(NOOK) | shapely.Point(4, 4).buffer(0.5, 256)
    return World((0, 0, 5, 5), [NOOK], [(4, 4, 0.5)]), shapely.box(0, 0, 5, 5) - solid


def turned_map_and_its_free_space():
    world = World.from_grid([[0, 0, 0], [0, 100, -1]], 0.5, Pose(2, 1, math.pi / 2))
    return world, shapely.box(1.5, 1, 2, 2.5) | shapely.box(1, 1, 1.5, 1.5)


@pytest.mark.parametrize("make", [shapes_and_their_free_space, turned_map_and_its_free_space])
def test_the_walls_stand_all_round_free_space_face_it_and_are_higher_than_the_lidar(tmp_path, make):
    world, free = make()
    normals, corners = mesh(tmp_path, sdf := scene(tmp_path, world=world), "walls")
    assert shapely.hausdorff_distance(shapely.multilinestrings(corners[..., :2]), free.boundary) < 0.0006
    assert shapely.contains_xy(free, *(corners.mean(axis=1) + 0.002 * normals)[:, :2].T).all()
    body_top = mesh(tmp_path, sdf, "robot")[1][..., 2].max()
    assert body_top < numbers(sdf, ".//sensor/pose")[2] < corners[..., 2].max()


def test_only_the_outline_can_touch_a_wall(tmp_path):
    sdf = scene(tmp_path, world=World((-1, -1, 1, 1)))
    masks = {part.get("name"): int(part.findtext(".//collide_bitmask")) for part in sdf.iter("collision")}
    assert {name for name, mask in masks.items() if mask & masks["walls"]} == {"walls", "body"}
    assert masks["tyre"] & masks["floor"]


def test_the_drive_has_the_robots_limits_and_the_wheels_that_are_there(tmp_path):
    sdf = scene(tmp_path, start=Pose(1, 2, 3), factor=0.5)
    drive = {field.tag: field.text for field in sdf.find(".//plugin[@name='gz::sim::systems::DiffDrive']")}
    limits = [float(drive[f"{end}_linear_{rate}"]) for rate in ("velocity", "acceleration") for end in ("min", "max")]
    assert limits == [-0.2, 0.7, -2.0, 2.0]
    links = (sdf.findtext(f".//joint[@name='{drive[joint]}']/child") for joint in ("left_joint", "right_joint"))
    left, right = (numbers(sdf, f".//link[@name='{link}']/pose") for link in links)
    assert left[:3] == [0, float(drive["wheel_separation"]) / 2, float(drive["wheel_radius"])]
    assert right[:3] == [0, -left[1], left[2]]
    assert numbers(sdf, ".//model[@name='robot']/pose") == [1, 2, 0, 0, 0, 3]
    assert numbers(sdf, ".//real_time_factor") == [0.5]


def test_an_empty_plane_has_no_walls(tmp_path):
    assert [model.get("name") for model in scene(tmp_path).iter("model")] == ["floor", "robot"]


@pytest.mark.parametrize(
    ("world", "words"),
    [(World(circles=[(0, 0, 100)] * 300), "200,000 at most"), (World((20_000, 0, 20_005, 5)), "move the origin")],
)
def test_a_world_too_large_for_gazebo_is_refused_with_its_fix(tmp_path, world, words):
    with pytest.raises(InputError, match=words):
        scene(tmp_path, world=world)
