import subprocess
import sys

import numpy as np
import onnx
import pytest

from lsb_cbf_controller.clearance.learned import LearnedClearance
from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files.robot import load_robot
from lsb_cbf_controller.files.shipped import maze_file, robot_file, share_dir
from lsb_cbf_controller.files.world import load_world
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.learning.evaluation import evaluate_model

CROSS = share_dir() / "models" / "maze_cross.onnx"


def footprint(name):
    return load_robot(robot_file(name)).footprint


@pytest.mark.parametrize("name", ["rectangle", "triangle", "cross"])
def test_a_shipped_model_is_small_fits_the_maze_and_is_accurate_on_fresh_poses(name):
    file, maze = CROSS.with_stem(f"maze_{name}"), load_world(maze_file())
    model = LearnedClearance(file)
    model.require(maze, footprint(name))
    figures = evaluate_model(model, maze, footprint(name), seed=7, count=30_000).figures()
    assert file.stat().st_size <= 1e6
    assert figures["rmse"] <= 0.002
    assert figures["over_prediction_max"] <= model.error_bound <= 0.01


def test_poses_outside_the_world_or_not_finite_are_given_no_room():
    far = [-0.01, -1, 5.01, 6, 1e9, -1e300, np.inf, np.nan]
    poses = np.array([(x, 2, 0) for x in far] + [(2, y, 1) for y in far] + [(0.5, 4.5, np.nan)])
    values, gradients, _ = LearnedClearance(CROSS).evaluate(np.vstack([poses, (0.5, 4.5, 0)]))
    assert (values[:-1] <= 0).all()
    assert values[-1] == pytest.approx(0.325, abs=0.005)
    assert np.abs(gradients).max() < 2


def test_an_empty_batch_gives_an_empty_answer():
    values, gradients, _ = LearnedClearance(CROSS).evaluate(np.empty((0, 3)))
    assert (values.shape, gradients.shape) == ((0,), (0, 3))


def test_a_model_for_other_geometry_is_refused_by_name():
    model = LearnedClearance(CROSS)
    with pytest.raises(InputError, match=r"maze_cross\.onnx: .* for another footprint;"):
        model.require(load_world(maze_file()), footprint("triangle"))
    with pytest.raises(InputError, match=r"maze_cross\.onnx: .* for another world;"):
        model.require(World((0, 0, 5, 5)), footprint("cross"))


def edited(**metadata):
    model = onnx.load(CROSS)
    onnx.helper.set_model_props(model, {entry.key: entry.value for entry in model.metadata_props} | metadata)
    return model.SerializeToString()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lambda: b"", "truncated"),
        (lambda: CROSS.read_bytes()[:100_000], "truncated"),
        (lambda: CROSS.read_bytes()[:-3], "truncated"),
        (lambda: CROSS.read_bytes().replace(b"gradient", b"gradiant"), "does not map pose"),
        (lambda: edited(format_version="2"), "format_version 2 is newer"),
        (lambda: edited(format_version=""), "not a clearance model"),
        (lambda: edited(proven_bound="-1"), "proven_bound"),
        (lambda: edited(proven_bound="nan"), "proven_bound"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused_in_one_line_that_names_it(tmp_path, capfd, content, words):
    file = tmp_path / "mine.onnx"
    file.write_bytes(content())
    with pytest.raises(InputError, match=rf"^\S*mine\.onnx: .*{words}.*$"):
        LearnedClearance(file)
    assert capfd.readouterr() == ("", "")


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="no such model file"):
        LearnedClearance(tmp_path / "absent.onnx")


def test_running_and_judging_a_model_imports_no_torch():
    code = "import sys, lsb_cbf_controller.learning.evaluation, lsb_cbf_controller.clearance.learned as m;"
    code += f"m.LearnedClearance({str(CROSS)!r}); sys.exit('torch' in sys.modules or 'onnx' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
