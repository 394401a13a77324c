import dataclasses

import numpy as np
import pytest
import shapely
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files.robot import load_robot
from lsb_cbf_controller.robot.drives import DRIVES
from lsb_cbf_controller.robot.facts import Robot

OUTLINE = "footprint: [[0.3, 0.2], [-0.3, 0.2], [-0.3, -0.2], [0.3, -0.2]]\n"
PLAIN = OUTLINE + "max_speed: 0.8  # m/s\nmax_accel: 1.0  # m/s²\nmargin: 0.01\n"
BODY = shapely.box(-0.3, -0.2, 0.3, 0.2)

SAVED_AS = {
    "plain": PLAIN,
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.encode("utf-16"),
    "UTF-16 big-endian without a mark": PLAIN.encode("utf-16-be"),
    "UTF-32": PLAIN.encode("utf-32"),
    "code page in a comment": PLAIN.encode("cp1252"),
    "Windows line ends": PLAIN.replace("\n", "\r\n"),
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "capitals": PLAIN.upper(),
    "camel case": PLAIN.replace("max_speed", "maxSpeed"),
    "quoted numbers": PLAIN.replace("0.8", '"0.8"').replace("0.3,", "'0.3',").replace("-'", "'-"),
    "exponents": PLAIN.replace("0.01", "1e-2").replace("0.8", "8E-1"),
    "pasted from a web page": PLAIN.replace(" ", "\N{NO-BREAK SPACE}").replace("-", "\N{MINUS SIGN}"),
    "document markers": f"---\n{PLAIN}---\n",
    "a version": f"version: 1\n{PLAIN}",
    "Nav2's string": PLAIN.replace("[[", '"[ [').replace("]]", '] ]"'),
    "clockwise and closed": PLAIN.replace(OUTLINE, f"footprint: {np.array(BODY.reverse().exterior.coords).tolist()}\n"),
    "anchors": PLAIN.replace("[0.3, 0.2]", "[&front 0.3, 0.2]").replace("[0.3, -0.2]", "[*front, -0.2]"),
    "a merge": PLAIN.replace("margin: 0.01", "<<: {margin: 0.01, max_speed: 5}"),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_robot_reads_the_same_however_it_was_saved(saved, form):
    robot = load_robot(saved(SAVED_AS[form]))
    assert shapely.Polygon(robot.footprint.vertices).equals(BODY)
    assert (robot.max_speed, robot.max_accel, robot.margin) == (0.8, 1.0, 0.01)


def test_only_the_footprint_is_required(saved):
    robot = load_robot(saved(OUTLINE))
    assert robot == Robot(robot.footprint)


@pytest.mark.parametrize("drive", DRIVES)
def test_every_fact_of_a_robot_can_be_given(saved, drive):
    names = [field.name for field in dataclasses.fields(Robot)[1:]]
    names = [*names[: names.index("drive")], *DRIVES[drive].facts]
    facts = {name: (index + 1) / 10 for index, name in enumerate(names)} | {"drive": drive}
    robot = load_robot(saved(OUTLINE + "".join(f"{name}: {value}\n" for name, value in facts.items())))
    assert robot == Robot(robot.footprint, **facts)


def test_a_robot_brakes_as_it_accelerates_and_never_stalls_unless_its_file_says_otherwise(saved):
    plain, stated = (load_robot(saved(PLAIN + more)).limits for more in ("", "max_decel: 2.5\nmax_stall: 0.2\n"))
    assert (plain.accel, plain.decel, plain.stall) == (1, 1, 0)
    assert (stated.accel, stated.decel, stated.stall) == (1, 2.5, 0.2)


@pytest.mark.parametrize("beside", ["", 'footprint: "[]"\n', "footprint: []\n"])
def test_a_radius_gives_a_disc(saved, beside):
    footprint = load_robot(saved(f"{beside}robot_radius: 0.22")).footprint
    assert (footprint.radius, footprint.lever) == (0.22, 0)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (OUTLINE + "max_speed: 0,8", ["line 2", "max_speed", "'0,8'", "decimal point"]),
        ("{robot_radius: 0,8}", ["decimal comma"]),
        ("footprint: [[0,3, 0,2], [0, 0], [1, 0]]", ["footprint[0]", "decimal comma"]),
        (PLAIN + "MAX_SPEED: 2", ["line 5", "'MAX_SPEED' is repeated from line 2"]),
        (OUTLINE + "max_sped: 1", ["line 2", "'max_sped'", "did you mean max_speed?"]),
        (OUTLINE + "colour: red", ["'colour'", "use one of", "latency"]),
        (OUTLINE + '"two\\nlines": 1', ["unknown key"]),
        (OUTLINE + "max_accel: -1", ["max_accel", "out of range"]),
        (OUTLINE + "max_decel: -2.5", ["max_decel", "give 0.001 to 1000"]),
        (OUTLINE + "max_deceleration: 2.5", ["did you mean max_decel?"]),
        (OUTLINE + "decel_lim_x: -2.5", ["'decel_lim_x'", "max_decel"]),
        (OUTLINE + "max_stall: 200", ["max_stall", "give 0 to 2 s"]),
        (OUTLINE + "max_speed: .inf", ["max_speed", "not a finite number"]),
        (OUTLINE + "max_speed: nan", ["max_speed", "not a finite number"]),
        (OUTLINE + "max_speed: true", ["max_speed", "not a finite number"]),
        (OUTLINE + "max_speed: 1 m/s", ["max_speed", "no unit"]),
        (OUTLINE + "max_speed:", ["max_speed", "missing"]),
        (OUTLINE + "max_speed: [1]", ["max_speed", "single value"]),
        (OUTLINE + "robot_radius: 0.2", ["robot_radius", "keep one"]),
        (OUTLINE + "version: 2\nwheels: 4", ["version", "2 is newer than 1", "upgrade"]),
        (OUTLINE + "version: 0", ["version", "write 1"]),
        (OUTLINE + "---\n" + OUTLINE, ["line 3", "second document"]),
        ("footprint: [[0, 0], [1, 1], [1, 0], [0, 1]]", ["footprint", "crosses", "0.5, 0.5"]),
        ("footprint: [[0, 0], [1, 1]]", ["footprint", "at least 3"]),
        ("footprint: [[300, 200], [-300, 200], [0, -200]]", ["footprint", "metres"]),
        ('margin: 0\nfootprint: "[[0, 0], [1, x], [1, 0]]"', ["line 2", "footprint[1][1]", "'x'"]),
        ('footprint: "[[0, 0], [1, 1"', ["footprint", "brackets"]),
        ("footprint: 0.3", ["footprint", "[[x, y]"]),
        ("footprint:\n\t- [0, 0]", ["line 2", "tabs"]),
        ("robot_radius: -0.2", ["robot_radius", "above 0"]),
        ("robot_radius:0.2", ["space after the colon"]),
        ("robot_radius: !!python/object/apply:float [1]", ["single value"]),
        ("max_speed: 1", ["footprint is missing"]),
        (f"```yaml\n{PLAIN}```", ["line 1", "backticks"]),
        ("# to do", ["nothing in it"]),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", ["not a text file"]),
    ],
)
def test_a_fault_gets_one_line_with_the_field_and_the_fix(saved, refusal, text, words):
    message = refusal(load_robot, saved(text))
    assert [word for word in words if word not in message] == []


def test_a_missing_file_and_a_folder_are_named(tmp_path, refusal):
    assert "No such file" in refusal(load_robot, tmp_path / "absent.yaml")
    assert "directory" in refusal(load_robot, tmp_path)


@settings(derandomize=True, max_examples=300, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.integers(0, len(PLAIN)), st.integers(0, 8), st.text("[]{},:-?&*!|>'\"#%\n\t <a1.é\x85", max_size=6))
def test_no_slip_of_the_hand_raises_anything_but_one_line(saved, place, cut, typed):
    try:
        load_robot(saved(PLAIN[:place] + typed + PLAIN[place + cut :]))
    except InputError as error:
        lines = str(error).splitlines()
    else:
        lines = ["accepted"]
    assert len(lines) == 1
