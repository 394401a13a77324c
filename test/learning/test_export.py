import numpy as np
import onnx
import onnxruntime
import pytest
import torch

from lsb_cbf_controller.clearance.learned import LearnedClearance
from lsb_cbf_controller.paper.network import PaperNetwork
from lsb_cbf_controller.paper.recipe import PAPER

# Past the room's edge and past a whole turn, too.
POSES = np.random.default_rng(0).uniform((-1, -1, -7), (5, 3.5, 7), (400, 3))


@pytest.fixture(scope="module", params=["probes", "paper"])
def model(request, trained, room, ell, train_steps):
    return trained if request.param == "probes" else train_steps(room, ell, 30, recipe=PAPER, width=32)


def under_the_ceiling(model):
    values = LearnedClearance(model.content).evaluate(POSES).values
    return np.isclose(values, model.network(torch.tensor(POSES)).detach(), rtol=1e-4, atol=1e-5)


def test_onnx_values_and_gradients_match_torch(model):
    poses = torch.tensor(POSES, requires_grad=True)
    expected = model.network(poses)
    expected.sum().backward()
    values, gradients, _ = LearnedClearance(model.content).evaluate(POSES)
    assert (values <= expected.detach().numpy() + 1e-3).all()
    assert under_the_ceiling(model).mean() > 0.9
    np.testing.assert_allclose(gradients, poses.grad, rtol=1e-3, atol=1e-3)


def test_gradients_match_finite_differences(model):
    learned = LearnedClearance(model.content)
    step = 1e-3 if isinstance(model.network, PaperNetwork) else 1e-5  # The paper's is float32 throughout.
    ahead, behind = (
        np.column_stack([learned.evaluate(POSES + s).values for s in np.eye(3) * h]) for h in (step, -step)
    )
    gradients = learned.evaluate(POSES).gradients
    assert np.abs(gradients).max(axis=0).min() > 0.05
    # A difference that straddles two cells of the field averages two slopes.
    assert (
        np.isclose(gradients, (ahead - behind) / (2 * step), rtol=0.01, atol=3e-3)[under_the_ceiling(model)].mean()
        > 0.995
    )


def test_a_model_file_runs_with_nothing_but_onnx_runtime(model):
    onnx.checker.check_model(model.content, full_check=True)
    session = onnxruntime.InferenceSession(model.content)
    ports = [(port.name, port.type, port.shape) for port in (*session.get_inputs(), *session.get_outputs())]
    double = "tensor(double)"
    assert ports == [("pose", double, ["n", 3]), ("clearance", double, ["n"]), ("gradient", double, ["n", 3])]
    assert set(session.get_modelmeta().custom_metadata_map) >= {"format_version", "fingerprint", "error_bound"}
