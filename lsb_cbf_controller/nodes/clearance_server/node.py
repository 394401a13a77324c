"""The node that serves a clearance model's values and gradients."""

from __future__ import annotations

from array import array

import numpy as np
from lsb_cbf_msgs.srv import GetClearance

from lsb_cbf_controller.clearance.learned import LearnedClearance
from lsb_cbf_controller.files.robot import load_robot
from lsb_cbf_controller.files.shipped import robot_file
from lsb_cbf_controller.files.world import load_world
from lsb_cbf_controller.nodes.plumbing import process
from lsb_cbf_controller.nodes.plumbing.parameters import Parameter, declare

MAX_BATCH = 100_000

PARAMETERS = (
    Parameter("model", "", "The ONNX clearance model. Required.", if_unset="give the file that `lsb-cbf train` wrote"),
    Parameter("robot", "", "A robot file. With `map`, a model for anything else is refused at start-up."),
    Parameter("map", "", "A world file or Nav2 map YAML to check the model against."),
)


class ClearanceServer(process.ProcessNode):
    def __init__(self) -> None:
        super().__init__("clearance_server")
        settings = declare(self, PARAMETERS)
        self._file = settings["model"]
        self._model = LearnedClearance(self._file)
        if settings["robot"] and settings["map"]:
            self._model.require(load_world(settings["map"]), load_robot(robot_file(settings["robot"])).footprint)
        self.create_service(GetClearance, "get_clearance", self._answer)
        kind = "proven" if self._model.is_proven else "sampled"
        self.get_logger().info(f"serving {self._file}, {kind} error bound {1e3 * self._model.error_bound:.1f} mm")

    def _answer(self, request: GetClearance.Request, response: GetClearance.Response) -> GetClearance.Response:
        poses = np.array(request.poses)
        if request.fingerprint not in ("", self._model.fingerprint):
            response.error = f"{self._file} was trained for another world or footprint"
        elif len(poses) % 3 or len(poses) > 3 * MAX_BATCH or not np.isfinite(poses).all():
            response.error = f"poses: give a finite x, y and yaw for each of at most {MAX_BATCH:,} poses"
        elif len(poses):
            values, gradients, response.error_bound = self._model.evaluate(poses.reshape(-1, 3))
            response.values, response.gradients = array("d", values.tolist()), array("d", gradients.ravel().tolist())
        return response


def main() -> None:
    process.run(ClearanceServer)
