import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image
from typer.testing import CliRunner

from lsb_cbf_controller.cli.main import app
from lsb_cbf_controller.recording.container import EntryReader, EntryWriter


@pytest.fixture(scope="module")
def shut_door(tmp_path_factory):
    """The recording of a robot whose map does not show that the way is shut."""
    folder = tmp_path_factory.mktemp("shut")
    (folder / "map.yaml").write_text("bounds: [-1, -1, 4, 1]\n")
    (folder / "room.yaml").write_text(
        "bounds: [-1, -1, 4, 1]\nobstacles:\n  - polygon: [[2, -1], [2.1, -1], [2.1, 1], [2, 1]]\n"
    )
    places = [f"--world={folder}/room.yaml", f"--map={folder}/map.yaml", f"--record={folder}/shut.mcap"]
    assert CliRunner().invoke(app, ["run", *places, "--start=0,0,0", "--goal=3.5,0"]).exit_code == 1
    return folder / "shut.mcap"


def test_a_replay_without_ros_gives_the_commands_again_and_shows_why_the_robot_stopped(shut_door):
    program = "import sys; sys.modules['rclpy'] = None; from lsb_cbf_controller.cli.main import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", program, "replay", shut_door, "--plot"], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    ticks = done.stdout.split()[1]
    assert f"the recorded command at {ticks} of {ticks} ticks" in done.stdout
    assert "the last trip ended as stuck (blocked): " in done.stdout
    colours = {colour for _, colour in Image.open(shut_door.with_suffix(".png")).convert("RGB").getcolors(2**24)}
    assert (0xC2, 0x29, 0x9B) in colours


def test_a_command_that_does_not_come_again_is_named_and_the_files_words_stay_text(shut_door, tmp_path):
    entries, writer = list(EntryReader(shut_door)), EntryWriter(changed := tmp_path / "changed.mcap")
    answer = entries[-1].answer
    answer = answer._replace(command=answer.command._replace(v=0.25), reason="\x1b[2J$\\oops$")
    for entry in [*entries[:-1], entries[-1]._replace(answer=answer)]:
        writer.write(entry, 0)
    writer.close()
    done = CliRunner().invoke(app, ["replay", "--plot", str(tmp_path / "why.svg"), str(changed)], color=True)
    assert done.exit_code == 1
    assert "it was stuck at 0.25 m/s and 0.0 rad/s, and is now stuck at 0.0 m/s" in done.stdout
    assert "?[2J$\\oops$" in done.stdout
    assert Path(tmp_path / "why.svg").exists()
