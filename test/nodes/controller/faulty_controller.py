"""The controller node with a switch on the topic `sabotage`, for faults that no input can cause."""

import numpy as np
from std_msgs.msg import String

from lsb_cbf_controller.control.nlp import Nlp
from lsb_cbf_controller.navigator import Navigator
from lsb_cbf_controller.nodes.controller.node import ControllerNode
from lsb_cbf_controller.nodes.plumbing import process

WORKING_STEP, WORKING_SOLVE = Navigator.step, Nlp.solve
RNG = np.random.default_rng(0)


def fail(*_):
    raise RuntimeError("sabotage")


def garbage(nlp):
    """Mostly full speed ahead, and now and then nonsense."""
    return np.zeros_like(WORKING_SOLVE(nlp)) + RNG.choice([(1e3, 0), (np.nan, 0), (9, -9)], p=[0.9, 0.05, 0.05])


def sabotage(message):
    Nlp.solve = garbage if message.data == "solver" else WORKING_SOLVE
    Navigator.step = fail if message.data == "step" else WORKING_STEP
    if message.data == "callback":
        fail()


def faulty_controller():
    node = ControllerNode()
    node.create_subscription(String, "sabotage", sabotage, 10)
    return node


if __name__ == "__main__":
    process.run(faulty_controller)
