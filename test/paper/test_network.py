import numpy as np
import pytest
import torch
from learning.room import ELL, ROOM

from lsb_cbf_controller.clearance.learned import LearnedClearance
from lsb_cbf_controller.learning.export import export
from lsb_cbf_controller.paper.labels import BoundarySamples
from lsb_cbf_controller.paper.network import PRINTED_WIDTH, PaperNetwork
from lsb_cbf_controller.paper.recipe import cyclic_rate


def test_the_papers_network_at_its_printed_width_builds_takes_a_step_and_exports():
    torch.manual_seed(0)
    data = BoundarySamples(ROOM, ELL, np.random.default_rng(0)).draw()
    network = PaperNetwork(data, PRINTED_WIDTH)
    assert round(sum(weights.numel() for weights in network.parameters()) / 1e6) == 64
    features, labels = network.features(torch.tensor(data.poses[::100])), torch.tensor(data.clearances[::100]).float()
    before = network.loss(features, labels)
    before.backward()
    torch.optim.AdamW(network.parameters(), lr=1e-6, fused=True).step()
    with torch.no_grad():
        assert network.loss(features, labels) < before
        network.eval()
        expected = network.clearances(features[:2])
    values = LearnedClearance(export(network, "a:b", 0.0)).evaluate(data.poses[:200:100]).values
    np.testing.assert_allclose(values, expected, rtol=1e-2, atol=1e-3)


def test_the_papers_rate_cycles_between_its_bounds_and_halves_each_time():
    rates = [cyclic_rate(eighth / 8) for eighth in range(6)]
    assert rates == pytest.approx([1e-4, 1e-3, 1e-4, 5.5e-4, 1e-4, 3.25e-4])
