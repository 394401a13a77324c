"""Makes a recording's calls again, on a new navigator."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.pose import AnyTwist
from lsb_cbf_controller.navigator import Navigator
from lsb_cbf_controller.recording.container import EntryReader
from lsb_cbf_controller.recording.entries import Answer, Beginning, Call
from lsb_cbf_controller.recording.services import Replies, recalled
from lsb_cbf_controller.status import State, Step


class Replayed(NamedTuple):
    """A recorded call, and what came of it this time."""

    call: Call
    step: Step | None
    error: str
    navigator: Navigator
    beginning: Beginning
    """The one that the navigator was made from."""


def play(file: EntryReader) -> Iterator[Replayed]:
    """Each call gets its recorded inputs, whatever the calls before it have answered this time."""
    replies, begun = Replies(), None
    for entry in file:
        if isinstance(entry, Beginning):
            begun = _navigator(entry, replies, file), entry
            for order in entry.orders:
                yield Replayed(order, *_made(order, begun[0], replies), *begun)
        elif begun is None or not _is_sound(entry):
            raise file.damaged("a call is out of place, or incomplete")
        else:
            yield Replayed(entry, *_made(entry, begun[0], replies), *begun)
    if begun is None:
        raise InputError(f"{file.path}: it holds no recording of a navigator; record anew")


def _navigator(beginning: Beginning, replies: Replies, file: EntryReader) -> Navigator:
    try:
        if not (isinstance(beginning.calls_before, int) and all(map(_is_sound, beginning.orders))):
            raise ValueError("the beginning is incomplete")
        return beginning.blueprint.build(recalled(beginning, replies))
    except Exception as error:  # Any value of the file may have any type.
        raise file.damaged(f"no navigator can be made from it: {repr(error)[:200]}") from None


def _made(call: Call, navigator: Navigator, replies: Replies) -> tuple[Step | None, str]:
    replies.said = call.replies
    try:
        result = getattr(navigator, call.method)(**call.arguments)
    except Exception as error:  # That may be the very bug which was recorded.
        return None, repr(error)
    return result if isinstance(result, Step) else None, ""


def _is_sound(call: Call) -> bool:
    """Whether the parts that a report reads have their types."""
    if not (isinstance(call, Call) and _are(dict, call.arguments, call.replies) and _are(str, call.error)):
        return False
    answer = call.answer
    return answer is None or (
        isinstance(answer, Answer)
        and _are(AnyTwist, answer.command)
        and _are(int | float, *answer.command, answer.clearance, call.arguments.get("now"))
        and _are(str, answer.cause, answer.reason)
        and answer.state in [state.value for state in State]
    )


def _are(kind: Any, *values: object) -> bool:
    return all(isinstance(value, kind) for value in values)
