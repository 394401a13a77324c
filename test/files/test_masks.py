import math

import numpy as np
import pytest
import shapely
from PIL import Image

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files.masks import (
    KEEP_OUT,
    METRES_A_SECOND,
    PERCENT,
    STOCK_SPEED_SCALE,
    MaskScale,
    load_keepout_mask,
    load_speed_mask,
    mask_zones,
)
from lsb_cbf_controller.geometry.grid import Grid
from lsb_cbf_controller.geometry.pose import Pose

SCALED = "mode: scale\nfree_thresh: 0\noccupied_thresh: 1\n"


def grid(cells, resolution=1.0, origin=Pose()):
    return Grid(np.array(cells, np.int8), resolution, origin)


def speeds(zones):
    """From left to right."""
    return [zone.max_speed for zone in sorted(zones, key=lambda zone: zone.area.bounds)]


def load_speeds(path):
    return speeds(load_speed_mask(path, STOCK_SPEED_SCALE, 2.0))


@pytest.fixture
def painted(saved, tmp_path):
    def paint(greys, more=""):
        Image.fromarray(np.array(greys, np.uint8)).save(tmp_path / "mask.png")
        return saved(f"image: mask.png\nresolution: 0.5\norigin: [1, 2, 0]\n{more}")

    return paint


@pytest.mark.parametrize("seed", range(6))
def test_each_cell_of_any_mask_lies_in_one_zone_of_its_own_speed_or_in_none(seed):
    random = np.random.default_rng(seed)
    cells = random.choice([-1, 0, 20, 50], (24, 31), p=[0.05, 0.15, 0.1, 0.7])
    origin = Pose(*random.uniform(-50, 50, 3))
    zones = mask_zones(grid(cells, 0.05, origin), MaskScale(METRES_A_SECOND, 0, 0.01), 1.0)
    rows, columns = np.indices(cells.shape).reshape(2, -1)
    centres = origin.transform((np.column_stack([columns, rows]) + 0.5) * 0.05)
    found = sum(zone.max_speed * shapely.contains_xy(zone.area, *centres.T) for zone in zones)
    assert found == pytest.approx(np.maximum(cells, 0).ravel() / 100)
    assert sum(zone.area.area for zone in zones) == pytest.approx((cells > 0).sum() * 0.05**2)
    assert any(zone.holes for zone in zones)


@pytest.mark.parametrize(
    ("scale", "expected"),
    [
        (MaskScale(KEEP_OUT), [0]),
        (MaskScale(PERCENT), [0.5, 1.5]),
        (STOCK_SPEED_SCALE, [1.5, 0.5]),
        (MaskScale(METRES_A_SECOND, 0.1, 0.01), [0.35, 0.85, 1.1]),
        (MaskScale(METRES_A_SECOND, 1, float(np.float32(-0.01))), [0.75, 0.25]),
        (MaskScale(PERCENT, -50, 3), [0.5]),
    ],
)
def test_a_cell_means_what_it_does_to_nav2(scale, expected):
    assert speeds(mask_zones(grid([[-1, 0, 25, 75, 100]]), scale, 2.0)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("mask", "scale", "words"),
    [
        (grid([[100]]), MaskScale(3), "give type 0"),
        (grid([[100]]), MaskScale(PERCENT, math.nan), "finite"),
        (grid([[100]], 0.0), MaskScale(KEEP_OUT), "cannot be placed"),
        (grid([[100]], 1.0, Pose(0, 0, math.nan)), MaskScale(KEEP_OUT), "cannot be placed"),
        (grid(np.indices((500, 500)).sum(axis=0) % 2 * 100), MaskScale(KEEP_OUT), "200,000 corners"),
        (grid(np.indices((150, 150)).sum(axis=0) % 2 * 100), MaskScale(KEEP_OUT), "10,000 patches"),
    ],
)
def test_a_mask_that_cannot_be_used_is_refused(mask, scale, words):
    with pytest.raises(InputError, match=words):
        mask_zones(mask, scale, 1.0)


def test_the_black_of_a_keepout_file_lies_where_the_map_server_puts_it(painted, caplog):
    [zone] = load_keepout_mask(painted([[255, 0, 0], [255, 205, 255]]))
    assert (zone.max_speed, zone.area.bounds, caplog.text) == (0, (1.5, 2.5, 2.5, 3.0), "")


@pytest.mark.parametrize(
    ("greys", "more", "expected"),
    [
        ([255, 191, 102], SCALED, [1.5, 0.8]),
        ([0, 64, 153], SCALED + "negate: 1", [1.5, 0.8]),
        ([255, 153], "mode: scale\nfree_thresh: 0.2\noccupied_thresh: 0.6", [1.0]),
        ([0, 30, 200], "mode: raw", [1.4]),
        ([0, 30], "mode: raw\ntype: 2\nmultiplier: 0.01", [0.3]),
    ],
)
def test_the_greys_of_a_speed_file_are_its_limits(painted, greys, more, expected):
    assert load_speeds(painted([greys], more)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("load", "greys", "more", "words"),
    [
        (load_keepout_mask, [255, 255], "", "has no zone"),
        (load_keepout_mask, [0, 100], SCALED, "ignoring 1 grey cells"),
        (load_speeds, [255, 128], "", "mode: scale"),
        (load_speeds, [0, 255], SCALED, "grey, not black"),
    ],
)
def test_paint_that_does_nothing_draws_a_warning(painted, caplog, load, greys, more, words):
    load(painted([greys], more))
    assert words in caplog.text


def test_a_bad_mask_file_is_refused_with_the_fix(painted, saved, refusal):
    assert "line 4: type: 0 is no type of speed mask; write 1" in refusal(load_speeds, painted([[9]], "type: 0"))
    assert "this is no mask" in refusal(load_keepout_mask, saved("bounds: [0, 0, 1, 1]"))
