import json

import numpy as np
import pytest
from mcap.reader import make_reader
from mcap.writer import Writer

from lsb_cbf_controller import InputError
from lsb_cbf_controller.recording import container
from lsb_cbf_controller.recording.container import EntryReader
from lsb_cbf_controller.recording.review import Review


@pytest.fixture
def path(tmp_path, recorded):
    (tmp_path / "run.mcap").write_bytes(recorded)
    return tmp_path / "run.mcap"


def messages(path):
    with path.open("rb") as file:
        found = make_reader(file, validate_crcs=True).iter_messages(log_time_order=False)
        return [(channel.topic, message.data) for _, channel, message in found]


def write(path, messages, version="1"):
    with path.open("wb") as file:
        writer = Writer(file)
        writer.start()
        if version:
            writer.add_metadata("lsb_cbf_controller", {"format_version": version})
        channels = {topic: writer.register_channel(topic, "json", 0) for topic in dict(messages)}
        for topic, data in messages:
            writer.add_message(channels[topic], 0, data, 0)
        writer.finish()


def test_other_tools_read_it_as_strict_json(path):
    steps = [json.loads(data, parse_constant=pytest.fail) for topic, data in messages(path) if topic == "step"]
    assert steps[-1]["answer"]["state"] == "reached"


def test_a_file_cut_anywhere_gives_the_calls_before_the_cut(path, recorded):
    whole, counts = len(list(EntryReader(path))), []
    for size in np.linspace(20, len(recorded) - 1, 12).astype(int):
        path.write_bytes(recorded[:size] + bytes(size % 2 * 4096))
        counts.append(len(list(file := EntryReader(path))))
        assert file.is_cut_short
    assert counts == sorted(counts)
    assert 0 < counts[6] < counts[-1] == whole


def test_a_changed_byte_is_found(path, recorded):
    path.write_bytes(recorded[:5000] + bytes([recorded[5000] ^ 1]) + recorded[5001:])
    with pytest.raises(InputError, match=r"run\.mcap: the recording is damaged"):
        Review(path)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda path: path.unlink(), "no such file"),
        (lambda path: path.write_bytes(b""), "no MCAP file"),
        (lambda path: path.write_text("bounds: [0, 0, 1, 1]"), "no MCAP file"),
        (lambda path: write(path, [("/scan", b"\0\1")], version=None), "another program"),
        (lambda path: write(path, messages(path), version="2"), "format_version is '2'.*upgrade"),
        (lambda path: write(path, []), "holds no recording"),
        (lambda path: write(path, [("arrays", bytes(2**24))]), "damaged"),
        (lambda path: write(path, [("step", b"[" * 100_000)]), "damaged"),
        (lambda path: path.open("r+b", buffering=0).truncate(2**31), "over 256 MB"),
    ],
)
def test_what_is_no_recording_is_refused_by_name(path, make, words):
    make(path)
    with pytest.raises(InputError, match=f"run.mcap: .*{words}"):
        Review(path)


def test_endless_arrays_are_refused(path, monkeypatch):
    monkeypatch.setattr(container, "MAX_ENTRY_BYTES", 2**20)
    write(path, [("arrays", bytes(2**18))] * 5)
    with pytest.raises(InputError, match="over 1 MB of data"):
        Review(path)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b'"method":"set_goal"', b'"method":"__init__"', "'__init__', which this release lacks"),
        (b'"type":"Robot"', b'"type":"eval"', "damaged"),
        (b'"dtype":"<f8"', b'"dtype":"|O"', "damaged"),
        (b'"max_speed":0.8', b'"max_speed":-1', "damaged.*max_speed"),
        (b'"lidar":true', b'"radar":true', "damaged.*radar"),
        (b'"state":"driving"', b'"state":7', "damaged"),
    ],
)
def test_only_known_methods_types_and_values_come_out_of_a_file(path, old, new, words):
    write(path, [(topic, data.replace(old, new)) for topic, data in messages(path)])
    with pytest.raises(InputError, match=words):
        Review(path)
