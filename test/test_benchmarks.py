"""The benchmarks still run against today's code. No timing is judged here."""

import subprocess
import sys
from pathlib import Path

CYLINDER = """<model name="post"><pose>-2.25 6 0 0 0 0</pose>
<link><collision><geometry><cylinder><radius>0.075</radius></cylinder></geometry></collision></link></model>"""
SECTIONS = [
    "step_time",
    "random_worlds",
    "hardware",
    "people",
    "sticks",
    "paths",
    "side_by_side",
    "barn",
    "doors",
    "paper_size",
    "scaling",
    "learned_against_exact",
    "mppi_tuning",
    "interpreter_lock",
]


def benchmarks(*arguments):
    command = [sys.executable, "-m", "benchmarks", *map(str, arguments)]
    return subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True, check=False)


def test_each_section_replaces_its_own_table_and_keeps_the_prose(tmp_path):
    worlds = tmp_path / "jackal_helper" / "worlds" / "BARN"
    worlds.mkdir(parents=True)
    (worlds / "world_0.world").write_text(f"<sdf><world>{CYLINDER}</world></sdf>")
    page = tmp_path / "benchmarks.md"
    page.write_text("Before.\n<!-- doors -->\nstale\n<!-- /doors -->\nAfter.\n")
    result = benchmarks(*SECTIONS, "paper_failures", "paper_changes", "--quick", "--docs", tmp_path, "--barn", tmp_path)
    assert result.returncode == 0, result.stderr
    text = page.read_text(encoding="utf-8")
    assert text.startswith("Before.\n<!-- doors -->\n| Controller |")
    assert "<!-- /doors -->\nAfter.\n" in text
    assert "stale" not in text
    assert all(f"<!-- {name} -->\n| " in text for name in SECTIONS)
    assert "| Wall ahead" in (tmp_path / "paper.md").read_text(encoding="utf-8")


def test_a_folder_that_is_no_barn_checkout_is_refused(tmp_path):
    result = benchmarks("barn", "--docs", tmp_path, "--barn", tmp_path)
    assert result.returncode == 2
    assert "give the root of the challenge's checkout" in result.stderr
