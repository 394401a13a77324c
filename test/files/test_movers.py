import pytest

from lsb_cbf_controller.files.world import load_scene, load_world

ROOM = "bounds: [0, 0, 9, 9]\nmovers:\n"
PERSON = "  - {radius: 0.25, path: [[0, 1, 1], [2, 3, 1]]}\n"
BOX = "polygon: [[1, 1], [-1, 1], [0, -1]]"


def test_movers_are_read_and_are_no_part_of_the_map(saved):
    path = saved(ROOM + PERSON.replace("path", "legs: yes, path") + f"  - {{{BOX}, path: [[5, 4, 4]]}}")
    person, cart = load_scene(path).movers
    assert (person.shape.radius, person.legs, person.repeat, person.pose(1)) == (0.25, True, False, (2, 1, 0))
    assert (len(cart.shape.vertices), cart.pose(0)) == (3, (4, 4, 0))
    assert len(load_world(path).tree) == len(load_world(saved(ROOM, "bare.yaml")).tree)


@pytest.mark.parametrize(
    ("movers", "words"),
    [
        ("  - {radius: 0.2}", ["line 3", "movers[0]", "path is missing"]),
        ("  - {path: [[0, 1, 1]]}", ["one radius or one polygon"]),
        (PERSON.replace("0.25", "0"), ["movers[0].radius", "above 0"]),
        (PERSON.replace("radius", "radios"), ["did you mean radius?"]),
        (PERSON.replace("[0, 1, 1]", "[1, 1]"), ["movers[0].path[0]", "[t, x, y]"]),
        (PERSON.replace("[2, 3", "[0, 3"), ["movers[0].path[1]", "t rising"]),
        (PERSON.replace("[2, 3", "[2, 300"), ["at most 50 m/s"]),
        (PERSON.replace("[2, 3", "[1e12, 3"), ["out of range"]),
        (PERSON.replace("path", "repeat: true, path"), ["movers[0].repeat", "[t, 1.0, 1.0]"]),
        (PERSON.replace("radius: 0.25", f"{BOX}, legs: true"), ["a polygon has no legs"]),
        ("  - {radius: 1, path: []}", ["0 rows"]),
        pytest.param(PERSON * 201, ["at most 200"], id="too many"),
        pytest.param(f"  - {{radius: 1, path: {[[t, 1, 1] for t in range(10_001)]}}}", ["1 to 10,000"], id="too long"),
    ],
)
def test_a_fault_gets_one_line_with_the_field_and_the_fix(saved, refusal, movers, words):
    message = refusal(load_scene, saved(ROOM + movers))
    assert [word for word in words if word not in message] == []
