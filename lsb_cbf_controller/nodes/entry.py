"""Where each node's process begins. It sets what has to be set before the numerical libraries load."""

from __future__ import annotations

import gc
import importlib
import os
import signal
import sys
from functools import partial

_MODULES = {"gazebo_bridge": "gazebo.bridge"}
"""Of the nodes that are not the `node` of a folder of their name."""


def _start(node: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # nothing moves yet, and start-up may be compiling
    for pool in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):  # the matrices are tiny, and a pool would only spin
        os.environ[pool] = "1"
    gc.disable()  # imports leave next to no garbage, and looking for it takes about a fifth of their time
    module = importlib.import_module("lsb_cbf_controller.nodes." + _MODULES.get(node, f"{node}.node"))
    gc.freeze()
    gc.enable()
    module.main()


clearance_server = partial(_start, "clearance_server")
controller = partial(_start, "controller")
gazebo = partial(_start, "gazebo")
gazebo_bridge = partial(_start, "gazebo_bridge")
simulator = partial(_start, "simulator")
viewer = partial(_start, "viewer")

if __name__ == "__main__":
    _start(sys.argv.pop(1))
