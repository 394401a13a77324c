"""What the doctor says."""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple


class Verdict(Enum):
    OK = "ok"
    NOTE = "note"
    """Worth knowing, and maybe meant."""
    SET = "set"
    """A mistake that a launch argument mends. The launch line has it."""
    FIX = "FIX"
    """A mistake that only the user can mend."""


class Finding(NamedTuple):
    verdict: Verdict
    text: str

    @property
    def is_mistake(self) -> bool:
        return self.verdict in (Verdict.SET, Verdict.FIX)


Findings = Iterator[Finding]


def ok(text: str) -> Finding:
    return Finding(Verdict.OK, text)


def note(text: str) -> Finding:
    return Finding(Verdict.NOTE, text)


def fix(text: str) -> Finding:
    return Finding(Verdict.FIX, text)


def fixes(*advice: str) -> list[Finding]:
    """Of the checks that are shared with the controller, those that have something to say."""
    return [fix(line) for line in advice if line]
