"""Gazebo's own processes."""

from __future__ import annotations

import os
from pathlib import Path

from lsb_cbf_controller.errors import LsbCbfError
from lsb_cbf_controller.nodes.plumbing import children

_PATIENCE = 3.0
"""Seconds. Gazebo holds nothing worth waiting for, and `ros2 launch` grows impatient after five."""


class Server:
    """Runs a scene, and with `gui` shows it. Closing the window leaves the simulation running."""

    def __init__(self, scene: Path, gui: bool) -> None:
        headless = [] if os.environ.get("DISPLAY") else ["--headless-rendering"]
        try:
            self._processes = [children.start(["gz", "sim", "-s", "-r", *headless, str(scene)], os.environ)]
        except OSError as error:
            raise LsbCbfError(f"gz cannot be run ({error.strerror}); launch gazebo_sim, which finds it") from None
        if gui:
            self._processes.append(children.start(["gz", "sim", "-g"], os.environ))

    @property
    def exit_status(self) -> int | None:
        return self._processes[0].poll()

    def stop(self) -> None:
        children.stop(self._processes, _PATIENCE)
