"""How a navigator is put together, as plain values that a file can hold."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any, NamedTuple

from lsb_cbf_controller.clearance.source import ClearanceFeed, ClearanceSource
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.navigator import Navigator, fed_navigator
from lsb_cbf_controller.paper.navigator import paper_navigator
from lsb_cbf_controller.paper.settings import PaperSettings
from lsb_cbf_controller.robot.facts import Robot


class Services(NamedTuple):
    """All that a navigator asks while it steps. What they answer does not follow from its inputs alone."""

    executor: Executor | None = None
    feed: ClearanceFeed | None = None
    """For the default controller."""
    model: ClearanceSource | None = None
    """For the paper's."""


class Blueprint(NamedTuple):
    """All else that a navigator is made from."""

    robot: Robot
    world: World | None
    options: Mapping[str, Any]
    """The keywords of `Navigator` but for `executor`; and `guarded`."""
    paper: PaperSettings | None = None
    """With these, the paper's controller drives."""

    def build(self, services: Services) -> Navigator:
        options = {**self.options, "executor": services.executor}
        if self.paper is not None:
            return paper_navigator(self.robot, self.world, services.model, settings=self.paper, **options)
        return fed_navigator(self.robot, self.world, services.feed, **options)
