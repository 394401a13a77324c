"""A program that was written for Nav2, on somebody else's robot."""

import os
from contextlib import contextmanager

import pytest
from action_msgs.msg import GoalStatus
from nodes.controller.nav2 import shapes
from nodes.controller.starting import start_with
from nodes.network import Network
from nodes.probe import stamped_pose
from nodes.stand_in import StandIn
from rclpy.action import ActionClient

SUCCEEDED, CANCELED, ABORTED = GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_CANCELED, GoalStatus.STATUS_ABORTED
NAMESPACES = {"jazzy": "robot1", "kilted": ""}
"""Fast DDS sizes a process's buffers for a topic's name once, so two shapes cannot share a name."""
ACTIONS = {
    "navigate_to_pose": "NavigateToPose",
    "navigate_through_poses": "NavigateThroughPoses",
    "follow_waypoints": "FollowWaypoints",
    "follow_path": "FollowPath",
    "compute_path_to_pose": "ComputePathToPose",
    "compute_path_through_poses": "ComputePathThroughPoses",
    "spin": "Spin",
    "backup": "BackUp",
    "drive_on_heading": "DriveOnHeading",
}


class Client(StandIn):
    def __init__(self, network, distribution, types, controller):
        super().__init__(network, NAMESPACES[distribution])
        self.distribution, self.types, self.controller = distribution, types, controller
        self.actions = {name: ActionClient(self, getattr(types, kind), name) for name, kind in ACTIONS.items()}
        self.feedback = []

    def put(self, x, y, yaw=0.0):
        """Carry the robot there, which is quicker than driving."""
        self.network.until(lambda: not (self.v or self.omega))
        self.position, self.yaw = complex(x, y), yaw
        self.network.run(0.7)
        self.await_ready()

    def poses(self, *goals):
        """As this distribution lists them. Kilted's may leave their frame to the list's header."""
        if self.distribution == "jazzy":
            return [stamped_pose(*goal) for goal in goals]
        poses = [stamped_pose(*goal, frame="") for goal in goals]
        return self.types.Goals(header=stamped_pose(0, 0).header, goals=poses)

    def send(self, name, **fields):
        self.network.until(self.actions[name].server_is_ready)
        self.feedback = heard = []
        goal = getattr(self.types, ACTIONS[name]).Goal(**fields)
        return self.network.result(self.actions[name].send_goal_async(goal, lambda one: heard.append(one.feedback)))

    def ending(self, handle):
        response = self.network.result(handle.get_result_async())
        return response.status, response.result

    def do(self, name, **fields):
        return self.ending(self.send(name, **fields))

    def outcome(self, name, **fields):
        status, result = self.do(name, **fields)
        return status, result.error_code


@contextmanager
def running(cache, folder, distribution, **parameters):
    """A controller that finds this distribution's interfaces, and its client."""
    types, environment = shapes.install(cache.mkdir("nav2_shapes"), distribution)
    with Network(folder, simulated=True) as network:
        with pytest.MonkeyPatch.context() as patch:
            for name, value in environment.items():
                patch.setenv(name, value, prepend=os.pathsep)
            controller = start_with(network, NAMESPACES[distribution], **parameters)
        client = Client(network, distribution, types, controller)
        client.await_ready()
        yield client
    assert "Traceback" not in controller.log
