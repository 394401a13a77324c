"""The services that clear Nav2's costmaps and load its map."""

from __future__ import annotations

import os
from array import array
from typing import Any

from nav_msgs.msg import MapMetaData, OccupancyGrid
from std_msgs.msg import Header

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.grid import Grid
from lsb_cbf_controller.nodes.controller.nav2.desk import Desk
from lsb_cbf_controller.nodes.controller.nav2.interfaces import find
from lsb_cbf_controller.nodes.controller.nav2.names import Offer, ServiceOffer
from lsb_cbf_controller.nodes.controller.pilot import Pilot
from lsb_cbf_controller.nodes.plumbing.maps import MapSource
from lsb_cbf_controller.nodes.plumbing.messages import pose_message


class Costmaps:
    def __init__(self, desk: Desk, pilot: Pilot, maps: MapSource) -> None:
        self._desk, self._pilot, self._maps = desk, pilot, maps

    def offers(self) -> list[Offer]:
        services = [
            ("local_costmap/clear_entirely_local_costmap", find("srv.ClearEntireCostmap"), self._clear),
            ("global_costmap/clear_entirely_global_costmap", find("srv.ClearEntireCostmap"), self._clear),
            ("map_server/load_map", find("srv.LoadMap"), self._load),
        ]
        return [ServiceOffer(self._desk, name, service, answer) for name, service, answer in services if service]

    async def _clear(self, _request: Any) -> Any:
        await self._desk.ask(self._pilot.navigator.forget_scans)
        return find("srv.ClearEntireCostmap").Response()

    async def _load(self, request: Any) -> Any:
        response, path = find("srv.LoadMap").Response(), request.map_url.removeprefix("file://")
        try:
            world = await self._desk.work(lambda: self._maps.prepared(path))
        except InputError as error:
            self._desk.log.error(f"map_server/load_map: {error}")
            response.result = _failure(response, path, error)
            return response
        await self._desk.ask(lambda: self._maps.use(world))
        self._desk.log.info(f"the map is now {path}")
        if world.grid is not None:
            response.map = _grid_message(world.grid, self._maps.frame)
        return response


def _failure(response: Any, path: str, error: InputError) -> int:
    if not os.path.isfile(os.path.expanduser(path)):
        return int(response.RESULT_MAP_DOES_NOT_EXIST)
    return int(response.RESULT_INVALID_MAP_DATA if ": image: " in str(error) else response.RESULT_INVALID_MAP_METADATA)


def _grid_message(grid: Grid, frame: str) -> OccupancyGrid:
    height, width = grid.cells.shape
    info = MapMetaData(resolution=grid.resolution, width=width, height=height, origin=pose_message(grid.origin))
    return OccupancyGrid(header=Header(frame_id=frame), info=info, data=array("b", grid.cells.tobytes()))
