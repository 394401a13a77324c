"""A robot in a world, as files for Gazebo. Gazebo's frame is the map's."""

from __future__ import annotations

import math
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from lsb_cbf_controller.geometry.pose import Array, Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.nodes.gazebo import meshes
from lsb_cbf_controller.nodes.gazebo.drive import BASE, POSE_RATE, chassis
from lsb_cbf_controller.nodes.gazebo.elements import (
    FLOOR,
    WALLS,
    attributed,
    collision,
    element,
    system,
    visual,
)
from lsb_cbf_controller.robot.facts import Robot

LIDAR_FRAME = f"robot/{BASE}/lidar"
"""The sensor's full name, as a bridge writes it. The tag that would set a frame differs between Gazebo's releases."""
BODY_BOTTOM, BODY_TOP, LIDAR_HEIGHT, WALL_HEIGHT = 0.02, 0.15, 0.25, 0.5

_NAMESPACE = {"xmlns:gz": "http://gazebosim.org/schema"}
_STEP = 0.005
"""Seconds of physics at a time. Each step is a message on /clock."""
_BEAMS, _SCAN_RATE, _RANGE_MIN, _RANGE_MAX = 720, 10, 0.05, 12.0
_FLOOR_SIDE = 100.0
"""Metres that are drawn around the start. The floor that carries the robot is endless."""
_GREY, _WHITE, _BLUE = (0.35, 0.38, 0.42), (0.9, 0.9, 0.9), (0.1, 0.4, 0.85)


def write_scene(folder: Path, robot: Robot, world: World, start: Pose, real_time_factor: float = 1.0) -> Path:
    """Write the SDF file, which is returned, and beside it the meshes that it names."""
    walls = meshes.walls(world, WALL_HEIGHT)
    body = meshes.body(robot.footprint, BODY_BOTTOM, BODY_TOP)
    scene = element(
        "world",
        attributed(
            element("physics", name="steps", max_step_size=_STEP, real_time_factor=real_time_factor), type="dart"
        ),
        system("physics", "Physics"),
        system("sensors", "Sensors", render_engine="ogre2"),
        system("scene-broadcaster", "SceneBroadcaster"),
        system("user-commands", "UserCommands"),
        attributed(
            element("light", name="sun", direction=(0.3, 0.2, -1), diffuse=(0.8, 0.8, 0.8, 1)), type="directional"
        ),
        _floor(start),
        *([_fixed("walls", _solid(folder / "walls.stl", walls, _GREY))] if len(walls) else []),
        _robot(robot, start, _solid(folder / "body.stl", body, _BLUE)),
        name="lsb_cbf",
    )
    document = ElementTree.ElementTree(attributed(element("sdf", scene), version="1.9", **_NAMESPACE))
    ElementTree.indent(document)
    document.write(path := folder / "scene.sdf", encoding="utf-8", xml_declaration=True)
    return path


def _solid(path: Path, triangles: Array, colour: tuple[float, float, float]) -> list[Element]:
    meshes.write_stl(path, triangles)
    shape = element("mesh", uri=path.name)
    return [collision(path.stem, shape, WALLS, 0), visual(f"{path.stem}_paint", shape, colour)]


def _fixed(name: str, parts: list[Element], x: float = 0.0, y: float = 0.0) -> Element:
    return element("model", element("link", *parts, name=name), name=name, static="true", pose=(x, y, 0, 0, 0, 0))


def _floor(start: Pose) -> Element:
    plane = element("plane", normal=(0, 0, 1), size=(_FLOOR_SIDE, _FLOOR_SIDE))
    # Gazebo takes the lesser friction of two surfaces, so this leaves it to the wheels and the skids.
    return _fixed("floor", [collision("floor", plane, FLOOR, 1e3), visual("paint", plane, _WHITE)], *start.xy)


def _robot(robot: Robot, start: Pose, body: list[Element]) -> Element:
    parts = chassis(robot)
    base = element("link", *body, *parts.on_base, _lidar(), name=BASE)
    truth = system(
        "odometry-publisher",
        "OdometryPublisher",
        odom_topic="/ground_truth",
        odom_frame="map",
        robot_base_frame=BASE,
        odom_publish_frequency=POSE_RATE,
    )
    return element("model", base, *parts.on_model, truth, name="robot", pose=(*start.xy, 0, 0, 0, start.yaw))


def _lidar() -> Element:
    """Over the reference point and above the body, which it therefore never sees."""
    sweep = element("horizontal", samples=_BEAMS, min_angle=-math.pi, max_angle=math.pi - math.tau / _BEAMS)
    lidar = element("lidar", element("range", min=_RANGE_MIN, max=_RANGE_MAX), scan=sweep)
    pose = (0, 0, LIDAR_HEIGHT, 0, 0, 0)
    return attributed(
        element("sensor", lidar, name="lidar", pose=pose, topic="/scan", update_rate=_SCAN_RATE), type="gpu_lidar"
    )
