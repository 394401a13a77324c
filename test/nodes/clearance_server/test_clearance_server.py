import math

import numpy as np
import pytest
from lsb_cbf_msgs.srv import GetClearance
from nodes.network import Network
from nodes.probe import Probe
from nodes.processes import NODE

from lsb_cbf_controller.clearance.learned import LearnedClearance
from lsb_cbf_controller.files.shipped import share_dir

MODEL = share_dir() / "models" / "maze_cross.onnx"


@pytest.fixture(scope="module")
def ask(tmp_path_factory):
    with Network(tmp_path_factory.mktemp("server")) as network:
        network.start([*NODE, "clearance_server", "--ros-args", "-p", f"model:={MODEL}"])
        probe = Probe(network)
        yield lambda **request: probe.call(GetClearance, "get_clearance", GetClearance.Request(**request))


def test_a_batch_gets_the_models_values_gradients_and_bound(ask):
    poses = np.random.default_rng(0).uniform(0, 5, (40, 3))
    answer, expected = ask(poses=poses.ravel().tolist()), LearnedClearance(MODEL).evaluate(poses)
    assert np.array(answer.values) == pytest.approx(expected.values)
    assert np.reshape(answer.gradients, (-1, 3)) == pytest.approx(expected.gradients)
    assert (answer.error_bound, answer.error) == (expected.error_bound, "")


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"poses": [1.0, 2.0]}, "x, y and yaw"),
        ({"poses": [1.0, math.nan, 0.0]}, "finite"),
        ({"poses": [1.0, 2.0, 0.0], "fingerprint": "another:one"}, "another world or footprint"),
    ],
)
def test_a_request_that_cannot_be_answered_gets_a_reason_and_no_values(ask, fields, words):
    answer = ask(**fields)
    assert words in answer.error
    assert not answer.values
