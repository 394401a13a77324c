"""The proven bound holds wherever it is tried, and a doctored model cannot get a wrong one."""

import json

import numpy as np
import onnx
import pytest
import shapely
from scipy.interpolate import RegularGridInterpolator
from typer.testing import CliRunner

from lsb_cbf_controller import Footprint, InputError, World, load_robot, load_world
from lsb_cbf_controller.clearance.exact import ExactClearance
from lsb_cbf_controller.clearance.learned import LearnedClearance
from lsb_cbf_controller.cli.main import app
from lsb_cbf_controller.files import shipped
from lsb_cbf_controller.learning.encoding import encode
from lsb_cbf_controller.learning.export import export
from lsb_cbf_controller.learning.overshoot import overshoots
from lsb_cbf_controller.learning.probe_network import ProbeNetwork
from lsb_cbf_controller.learning.proof import prove

NEEDLE = [(0.5, 0.3), (1.2, 0.71), (0.5, 0.36)]
CELL = World((0, 0, 1.6, 1.2), [NEEDLE])
DISC, BAR = Footprint.disc(0.1), Footprint([(0.2, 0.05), (-0.2, 0.05), (-0.2, -0.05), (0.2, -0.05)])


def over_prediction(model, footprint, poses):
    exact = ExactClearance(CELL, footprint).evaluate(poses).values
    return (LearnedClearance(model.SerializeToString()).evaluate(poses).values - np.maximum(exact, 0)).max()


def exported(network):
    return onnx.load_from_string(export(network, "a:b", 0.0))


@pytest.mark.parametrize("seed", range(3))
def test_each_cells_bound_is_just_above_the_most_that_it_overstates(seed):
    rng, axes = np.random.default_rng(seed), (np.arange(10) * 0.2 - 0.1, np.arange(8) * 0.2 - 0.1)
    field = rng.uniform(0, 0.4, (10, 8)).astype(np.float32)
    bounds = overshoots(CELL, field, np.array([-0.1, -0.1]), 0.2, 0.0, 0.002)
    points = (np.indices((9 * 25, 7 * 25)).transpose(1, 2, 0) + 0.5) * 0.008 - 0.1
    solid = shapely.box(-9, -9, 9, 9) - shapely.box(*CELL.extent) | shapely.Polygon(NEEDLE)
    excess = RegularGridInterpolator(axes, field.astype(float))(points) - shapely.distance(
        solid, shapely.points(points)
    )
    most = np.maximum(excess.reshape(9, 25, 7, 25).max(axis=(1, 3)), 0)
    assert (most <= bounds).all()
    assert (bounds < most + 0.025).all()


@pytest.mark.parametrize("footprint", [DISC, BAR])
def test_the_bound_holds_for_a_network_that_promises_a_metre_too_much_and_is_not_far_off(footprint):
    network = ProbeNetwork(encode(CELL, footprint))
    network.mlp[-1].bias.data += 100
    model, rng = exported(network), np.random.default_rng(0)
    poses = np.vstack(
        [rng.uniform((-1, -1, -9), (3, 2, 9), (5000, 3)), rng.normal((1.2, 0.71, 0), (0.1, 0.1, 9), (20_000, 3))]
    )
    bound = sum(prove(model, CELL, footprint))
    assert bound / 4 < over_prediction(model, footprint, poses) <= bound < 0.01


def test_a_model_that_is_5_cm_wrong_in_one_2_cm_patch_gets_a_bound_that_covers_it():
    encoding, place = encode(CELL, DISC), np.array([0.3, 0.8])
    nodes = encoding.origin + encoding.cell * np.indices(encoding.field.shape).transpose(1, 2, 0)
    encoding.field[(np.abs(nodes - place) <= 0.01).all(axis=2)] += 0.05
    model = exported(ProbeNetwork(encoding))
    wrong = over_prediction(model, DISC, np.array([[*place, 0.0]]))
    assert 0.049 < wrong <= sum(prove(model, CELL, DISC)) < 0.053


def lifted_after_the_ceiling(model):
    next(node for node in reversed(model.graph.node) if node.op_type == "Min").op_type = "Max"


def with_moved_probes(model):
    (entry,) = (entry for entry in model.metadata_props if entry.key == "encoding")
    shape, origin, cell, _, size = json.loads(entry.value)
    entry.value = json.dumps([shape, origin, cell, [[0.01, 0, 0.1]], size])


def with_a_second_field(model):
    model.graph.initializer.append(onnx.numpy_helper.from_array(np.ones(3, np.float32), "field"))


@pytest.mark.parametrize("doctor", [lifted_after_the_ceiling, with_moved_probes, with_a_second_field])
def test_nothing_is_proven_of_a_graph_that_is_not_what_its_metadata_says(doctor):
    doctor(model := exported(ProbeNetwork(encode(CELL, DISC))))
    with pytest.raises(InputError, match=r"changed|damaged"):
        prove(model, CELL, DISC)


@pytest.mark.parametrize("name", ["rectangle", "triangle", "cross"])
def test_each_shipped_model_carries_the_bound_that_certifying_it_gives(name, tmp_path):
    file, output = shipped.share_dir() / "models" / f"maze_{name}.onnx", tmp_path / "proven.onnx"
    done = CliRunner().invoke(app, ["certify", f"--model={file}", f"--robot={name}", f"--output={output}", "--json"])
    model, proven = LearnedClearance(file), json.loads(done.stdout)["proven_bound"]
    model.require(load_world(shipped.maze_file()), load_robot(shipped.robot_file(name)).footprint)
    assert model.is_proven
    assert model.error_bound == pytest.approx(proven, abs=1e-9)
    assert LearnedClearance(output).error_bound == proven <= 0.01
