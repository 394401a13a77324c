import pytest
import shapely

from lsb_cbf_controller.files.world import load_world

BOUNDS = "bounds: [-2, -2, 6, 2]\n"
PLAIN = BOUNDS + "obstacles:\n  - polygon: [[1, 0], [2, 0], [2, 1]]\n  - circle: [3, 1, 0.2]\n"


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.upper().replace("\n", "\r\n").encode("utf-16"),
        "version: 1\n" + PLAIN.replace("0.2", '"2e-1"'),
        '{"bounds": [-2, -2, 6, 2], "obstacles": [{"circle": [3, 1, 0.2]}, {"polygon": "[[1,0],[2,1],[2,0]]"}]}',
    ],
)
def test_a_world_reads_the_same_however_it_was_saved(saved, text):
    world = load_world(saved(text))
    assert world.extent == (-2, -2, 6, 2)
    assert world.circles.tolist() == [[3, 1, 0.2]]
    [polygon] = world.polygons
    assert shapely.Polygon(polygon).equals(shapely.Polygon([(1, 0), (2, 0), (2, 1)]))


@pytest.mark.parametrize("obstacles", ["", "obstacles:", "obstacles: []", "obstacles: null"])
def test_a_world_may_be_empty(saved, obstacles):
    assert len(load_world(saved(BOUNDS + obstacles)).edges) == 4


def test_a_world_without_bounds_is_an_endless_plane(saved):
    assert load_world(saved(PLAIN.removeprefix(BOUNDS))).extent is None


def test_the_anchors_that_a_yaml_writer_makes_for_shared_lists_work(saved):
    text = "obstacles:\n- polygon: [&id001 [1, 0], [2, 0], [2, 1]]\n- polygon: [*id001, [0, 0], [0, -1]]"
    assert all([1, 0] in polygon.tolist() for polygon in load_world(saved(text)).polygons)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLAIN + "  - polygon: [[0, 0], [1, 1], [1, 0], [0, 1]]", ["line 5", "obstacles[2].polygon", "crosses"]),
        (PLAIN + "  - circle: [0, 0, -1]", ["line 5", "obstacles[2].circle", "above 0"]),
        (PLAIN + "  - circle: [0, 0, 0,5]", ["line 5", "obstacles[2].circle", "decimal comma"]),
        (PLAIN + "  - circel: [0, 0, 1]", ["line 5", "did you mean circle?"]),
        (PLAIN + "    circle: [0, 0, 1]", ["line 5", "repeated"]),
        (PLAIN + "    polygon: [[1, 0], [2, 0], [2, 1]]", ["obstacles[1]", "its own `- `"]),
        (PLAIN + "  - [0, 0, 1]", ["obstacles[2]", "key: value"]),
        (PLAIN + "version: 3", ["3 is newer than 1"]),
        (PLAIN.replace("obstacles", "obstacle"), ["did you mean obstacles?"]),
        ("bounds: [6, -2, -2, 2]", ["line 1: bounds", "each max above its min"]),
        ("bounds: [0, 0, 1]", ["bounds", "expected 4 numbers, found 3"]),
        ("bounds: [0, 0, 1, 1]\nobstacles: [polygon: [[-1, -1], [9, -1], [-1, 9]]]", ["cover all"]),
        ("robot_radius: 0.2", ["'robot_radius'", "use one of bounds, obstacles"]),
        ("{}", ["add bounds and obstacles"]),
    ],
)
def test_a_fault_gets_one_line_with_the_field_and_the_fix(saved, refusal, text, words):
    message = refusal(load_world, saved(text))
    assert [word for word in words if word not in message] == []


def test_a_zone_keeps_the_robot_out_unless_it_has_a_speed(saved):
    text = "zones:\n  - polygon: [[0, 0], [1, 0], [1, 1]]\n  - {polygon: [[2, 0], [4, 0], [4, 1]], max_speed: 0.2}\n"
    world = load_world(saved(text))
    assert [(zone.area.area, zone.max_speed) for zone in world.zones] == [(0.5, 0), (1, 0.2)]
    assert len(world.edges) == 0


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("zones:\n  - max_speed: 0.2", "line 2: zones[0]: polygon is missing"),
        ("zones:\n  - polygon: [[0, 0], [1, 0]]", "line 2: zones[0].polygon: the outline has 2"),
        ("zones:\n  - {polygon: [[0, 0], [1, 0], [1, 1]], max_speed: -1}", "max_speed: -1 is out of range"),
        ("zones:\n  - {polygon: [[0, 0], [1, 0], [1, 1]], max_speed: 0,2}", "decimal comma"),
        ("zones:\n  - {polygon: [[0, 0], [1, 0], [1, 1]], speed: 0.2}", "did you mean max_speed?"),
        ("image: map.pgm\nzones: []", "paint them in a keep-out mask"),
    ],
)
def test_a_bad_zone_is_refused_with_its_place(saved, refusal, text, words):
    assert words in refusal(load_world, saved(text))
