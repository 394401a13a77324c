import io
import math

import numpy as np
import pytest
from PIL import Image

from lsb_cbf_controller.files.world import load_world
from lsb_cbf_controller.geometry.grid import FREE, OCCUPIED, UNKNOWN

GREY = np.array([[0, 205, 254], [255, 128, 60]], np.uint8)
CELLS = [[FREE, UNKNOWN, OCCUPIED], [OCCUPIED, UNKNOWN, FREE]]
KEYS = {
    "image": "map.img",
    "resolution": 0.5,
    "origin": [0, 0, 0],
    "negate": 0,
    "occupied_thresh": 0.65,
    "free_thresh": 0.196,
}


def encoded(pixels, form="PNG", mode=None, **options):
    image, data = Image.fromarray(pixels), io.BytesIO()
    (image.convert(mode) if mode else image).save(data, form, **options)
    return data.getvalue()


@pytest.fixture
def map_file(saved):
    def save(data=None, **changes):
        saved(encoded(GREY) if data is None else data, "map.img")
        return saved("".join(f"{key}: {value}\n" for key, value in (KEYS | changes).items() if value is not None))

    return save


def cells(path):
    return load_world(path).grid.cells.tolist()


IMAGES = {
    "binary PGM": encoded(GREY, "PPM"),
    "plain PGM with a comment": b"P2\n# saved by hand\n3 2\n255\n0 205 254\n255 128 60\n",
    "PGM of 15 levels": b"P5 3 2 15 " + bytes([0, 12, 15, 15, 8, 3]),
    "16-bit PGM": b"P5 3 2 65535 " + (GREY.astype(int) * 257).astype(">u2").tobytes(),
    "grey PNG": encoded(GREY),
    "16-bit PNG": encoded(GREY.astype(np.uint16) * 257),
    "colour PNG": encoded(GREY, mode="RGB"),
    "opaque colour PNG with alpha": encoded(GREY, mode="RGBA"),
    "opaque grey PNG with alpha": encoded(GREY, mode="LA"),
    "palette PNG": encoded(GREY, mode="P"),
    "BMP": encoded(GREY, "BMP"),
}


@pytest.mark.parametrize("kind", IMAGES)
def test_every_kind_of_image_gives_the_same_cells_with_its_top_row_last(map_file, kind):
    assert cells(map_file(IMAGES[kind])) == CELLS


def test_a_colour_counts_by_its_brightness(map_file):
    yellow_green_blue = np.array([[[255, 255, 0], [0, 255, 0], [0, 0, 255]]], np.uint8)
    assert cells(map_file(encoded(yellow_green_blue))) == [[FREE, UNKNOWN, OCCUPIED]]


@pytest.mark.parametrize("negate", ["1", "true", '"True"'])
def test_negate_makes_white_occupied(map_file, negate):
    assert cells(map_file(encoded(255 - GREY), negate=negate)) == CELLS


@pytest.mark.parametrize("mode", ["trinary", "Scale"])
def test_a_pixel_that_is_not_opaque_is_unknown(map_file, mode):
    grey_and_alpha = np.array([[[255, 255], [255, 254], [0, 0], [0, 255]]], np.uint8)
    assert cells(map_file(encoded(grey_and_alpha), mode=mode)) == [[FREE, UNKNOWN, UNKNOWN, OCCUPIED]]


def test_a_transparent_palette_entry_is_unknown(map_file):
    assert cells(map_file(encoded(GREY, mode="P", transparency=254)))[1] == [OCCUPIED, UNKNOWN, UNKNOWN]


def test_in_scale_mode_no_level_above_the_free_threshold_is_free(map_file):
    assert cells(map_file(mode="scale")) == CELLS


def test_in_raw_mode_a_level_is_a_percentage_whatever_negate_says(map_file):
    image = encoded(np.array([[0, 50, 100, 101, 255]], np.uint8))
    assert cells(map_file(image, mode="raw", negate=1)) == [[FREE, UNKNOWN, OCCUPIED, UNKNOWN, UNKNOWN]]


def test_a_level_on_a_threshold_belongs_to_that_threshold(map_file):
    image = encoded(np.array([[255, 254, 1, 0]], np.uint8))
    assert cells(map_file(image, free_thresh=0, occupied_thresh=1)) == [[FREE, UNKNOWN, UNKNOWN, OCCUPIED]]


def test_the_origin_places_and_turns_the_lower_left_pixel(map_file):
    world = load_world(map_file(origin=[10, 20, math.pi / 2]))
    assert world.extent == pytest.approx((9, 20, 10, 21.5))
    assert [world.grid.cell_at(9.75, y) for y in (20.25, 20.75, 21.25)] == CELLS[0]


def test_unexplored_grey_that_reads_as_free_gets_a_warning_with_the_fix(map_file, caplog):
    cells(map_file())
    assert caplog.text == ""
    assert cells(map_file(free_thresh=0.25))[1][1] == FREE
    assert "free_thresh: 0.196" in caplog.text


def test_the_defaults_keep_unexplored_grey_unknown(map_file):
    assert cells(map_file(negate=None, free_thresh=None, occupied_thresh=None)) == CELLS


def test_an_image_is_found_from_the_file_and_not_from_the_working_folder(map_file, saved):
    absolute = saved(encoded(GREY), "floor 2/plän.png")
    for name in ("floor 2/plän.png", "./floor 2/../floor 2/plän.png", "floor 2\\plän.png", absolute):
        assert cells(map_file(b"", image=name)) == CELLS


@pytest.mark.parametrize(
    "name",
    [
        "/home/someone/old maps/map.img",
        "~/old maps/map.img",
        "../old maps/map.img",
        r"C:\Users\someone\map.img",
        "C:/maps/map.img",
        r"\\server\maps\map.img",
    ],
)
def test_an_image_that_lies_beside_its_file_under_a_foreign_path_loads_with_a_warning(map_file, caplog, name):
    assert cells(map_file(image=name)) == CELLS
    [warning] = caplog.messages
    assert f"line 1: image: {name!r} does not exist, so the 'map.img' beside this file is used" in warning


def test_an_image_that_is_where_its_path_says_wins_over_one_beside_the_file(map_file, saved, caplog):
    assert cells(map_file(encoded(255 - GREY), image=saved(encoded(GREY), "maps/map.img"))) == CELLS
    assert caplog.text == ""


@pytest.mark.parametrize("yaw", ["-nan", "nan", ".NaN", "-nan(ind)"])
def test_an_origin_whose_yaw_is_not_a_number_is_not_turned_and_gets_a_warning(map_file, caplog, yaw):
    assert load_world(map_file(origin=f"[10, 20, {yaw}]")).grid.origin == (10, 20, 0)
    [warning] = caplog.messages
    assert f"line 3: origin: reading the yaw {yaw!r} as 0" in warning


def test_a_key_of_another_tool_is_passed_over_with_a_warning(map_file, caplog):
    assert cells(map_file(floor=3)) == CELLS
    assert "'floor'" in caplog.text


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"image": "absent.pgm"}, ["line 1: image", "absent.pgm", "does not exist"]),
        ({"image": "/elsewhere/absent.pgm"}, ["image", "/elsewhere/absent.pgm", "does not exist"]),
        ({"image": "."}, ["image", "directory"]),
        ({"image": None}, ["image is missing"]),
        ({"data": b"no picture"}, ["image", "PGM or PNG"]),
        ({"data": encoded(GREY, "PPM")[:-2]}, ["image", "cut short"]),
        ({"data": encoded(GREY)[:45]}, ["image", "cut short"]),
        ({"data": encoded(GREY * 0)}, ["no free cell"]),
        ({"resolution": 0}, ["line 2: resolution", "out of range"]),
        ({"resolution": "0,05"}, ["resolution", "decimal point"]),
        ({"origin": [1, 2]}, ["origin", "[x, y, yaw]"]),
        ({"origin": "[-nan, 2, -nan]"}, ["origin[0]", "not a finite number"]),
        ({"origin": "[1, 2, inf]"}, ["origin[2]", "not a finite number"]),
        ({"mode": "trinery"}, ["mode", "did you mean trinary?"]),
        ({"negate": "maybe"}, ["negate", "0 or 1"]),
        ({"negate": None, "negat": 1}, ["did you mean negate?"]),
        ({"free_thresh": 25}, ["free_thresh", "0 to 1"]),
        ({"free_thresh": 0.7}, ["free_thresh 0.7 is above occupied_thresh 0.65"]),
    ],
)
def test_a_fault_gets_one_line_with_the_field_and_the_fix(map_file, refusal, changes, words):
    message = refusal(load_world, map_file(**changes))
    assert [word for word in words if word not in message] == []


def test_the_image_in_place_of_its_yaml_is_explained(saved, refusal):
    assert "the one that names the image" in refusal(load_world, saved(encoded(GREY, "PPM"), "map.pgm"))
