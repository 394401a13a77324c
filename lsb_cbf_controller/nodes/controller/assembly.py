"""From the node's parameters to its navigator."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from typing import Any

from rclpy.node import Node

from lsb_cbf_controller.clearance.source import ClearanceFeed, ClearanceSource
from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.navigator import Navigator
from lsb_cbf_controller.nodes.plumbing.contract import CONTROLLERS
from lsb_cbf_controller.paper.settings import PaperSettings
from lsb_cbf_controller.recording.blueprint import Blueprint, Services
from lsb_cbf_controller.robot.facts import Robot


@contextmanager
def assembled(
    node: Node, settings: Mapping[str, Any], robot: Robot, world: World | None, feed: ClearanceFeed
) -> Iterator[Navigator]:
    """With the parameter `record`, it is recorded until the block ends."""
    log, blueprint = node.get_logger(), _blueprint(settings, robot, world)
    if world is None and not _has_sensors(settings):
        log.warning("with scan:=false, the robot knows of no obstacle until a map is published")
    log.info("starting; the first time on a machine, this compiles for about a minute")
    planner = ThreadPoolExecutor(1, "planner")
    services = Services(planner, model=_model(settings, robot, world)) if blueprint.paper else Services(planner, feed)
    if not settings["record"]:
        yield blueprint.build(services)
        return
    from lsb_cbf_controller.recording.recorder import Recorder  # so that only a recording loads MCAP

    with closing(
        Recorder(settings["record"], blueprint, services, on_problem=lambda line: log.error(line))
    ) as recorder:
        log.info(f"recording to {settings['record']}")
        yield recorder.navigator


def _blueprint(settings: Mapping[str, Any], robot: Robot, world: World | None) -> Blueprint:
    if settings["controller"] not in CONTROLLERS:
        raise InputError(f"parameter controller: {settings['controller']!r}; give {' or '.join(CONTROLLERS)}")
    lidar = _has_sensors(settings)
    if settings["allow_unknown"] and not lidar:
        raise InputError(
            "parameter allow_unknown: it needs a lidar; leave it out, set scan to true, or give cloud_topics"
        )
    options = {"lidar": lidar, "allow_unknown": settings["allow_unknown"], "patience": settings["patience"]}
    return Blueprint(robot, world, options, PaperSettings() if settings["controller"] == "paper" else None)


def _has_sensors(settings: Mapping[str, Any]) -> bool:
    return bool(settings["scan"] or settings["cloud_topics"])


def _model(settings: Mapping[str, Any], robot: Robot, world: World | None) -> ClearanceSource | None:
    if not settings["model"]:
        return None
    from lsb_cbf_controller.clearance.learned import LearnedClearance  # so that only a model loads ONNX Runtime

    model = LearnedClearance(settings["model"])
    if world is not None:
        model.require(world, robot.footprint)
    return model
