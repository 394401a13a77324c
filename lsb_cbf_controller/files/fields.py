"""Reads typed values from a YAML file, and words each fault with its file, line and field."""

from __future__ import annotations

import difflib
import logging
import math
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files.tree import MAX_DEPTH, Node, parse, read_text

FORMAT_VERSION = 1
"""Of robot and world files."""

_NULLS = ("", "~", "null")
_FLAGS = dict.fromkeys(("1", "true", "yes", "on"), True) | dict.fromkeys(("0", "false", "no", "off"), False)
_DECIMAL_COMMA = re.compile(r"[-+]?[\d.]*,\d+([eE][-+]?\d+)?")
_QUOTE_LENGTH = 60

_log = logging.getLogger(__name__)


def read_document(path: str | os.PathLike[str]) -> Field:
    """The whole of a YAML file."""
    file = Path(os.path.expanduser(path))
    return Field(file, "", parse(read_text(file), str(file)))


def quoted(text: str) -> str:
    """A user's text, fit for a one-line message."""
    return repr(text if len(text) <= _QUOTE_LENGTH else text[:_QUOTE_LENGTH] + "...")


def printable(text: str) -> str:
    """A user's name for something, with what could break a line or steer a terminal written as an escape."""
    return text if text.isprintable() else repr(text)[1:-1]


def suggestion(word: str, choices: Sequence[str]) -> str:
    """What to write in place of a word that is none of `choices`."""
    nearest = _nearest(word, choices)
    return f"did you mean {nearest}?" if nearest else f"use one of {', '.join(choices)}"


def _nearest(word: str, choices: Sequence[str]) -> str | None:
    return next(iter(difflib.get_close_matches(word[:_QUOTE_LENGTH].lower(), choices, n=1, cutoff=0.7)), None)


def _plain(key: str) -> str:
    """One spelling for max_speed, MAX_SPEED, maxSpeed and max-speed."""
    return re.sub(r"[\s_-]", "", key).lower()


class Field(NamedTuple):
    """A value in a file, and the name by which the user knows it."""

    file: Path
    name: str
    node: Node

    @property
    def place(self) -> str:
        """How a message about this value begins."""
        return f"{self.file}, line {self.node.line}: {self.name}" if self.name else str(self.file)

    @property
    def blank(self) -> bool:
        """Whether this is nothing, `null` or an empty list."""
        content = self.node.content
        return "".join(content.split()).lower() in (*_NULLS, "[]") if isinstance(content, str) else not content

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.place}: {problem}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Puts this value's place before any `InputError` from the block."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error)) from None

    def text(self) -> str:
        if not isinstance(self.node.content, str):
            raise self.error("expected a single value; remove the list or mapping around it")
        text = self.node.content.strip()
        if text.lower() in _NULLS:
            raise self.error("the value is missing; fill it in")
        return text

    def number(self) -> float:
        text = self.text().replace("\N{MINUS SIGN}", "-")
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if math.isfinite(number):
            return number
        if _DECIMAL_COMMA.fullmatch(text):
            raise self.error(f"{quoted(text)} has a comma; write a decimal point, and no thousands separator")
        raise self.error(f"{quoted(text)} is not a finite number; write one such as 0.5, with no unit")

    def within(self, low: float, high: float) -> float:
        number = self.number()
        if not low <= number <= high:
            raise self.error(f"{number:g} is out of range; give {low:g} to {high:g}")
        return number

    def flag(self) -> bool:
        flag = _FLAGS.get(self.text().lower().removesuffix(".0"))
        if flag is None:
            raise self.error(f"{quoted(self.text())} is neither true nor false; write 0 or 1")
        return flag

    def choice(self, choices: Sequence[str]) -> str:
        word = self.text().lower()
        if word not in choices:
            raise self.error(f"{quoted(self.text())} is not known; {suggestion(word, choices)}")
        return word

    def items(self, form: str) -> list[Field]:
        """A list's items; also from a list in quotes, as Nav2 writes a footprint. `form` shows the right shape."""
        line, content, is_mapping = self.node
        if isinstance(content, str) and content.lstrip().startswith("["):
            _, content, is_mapping = parse(content, f"{self.place}: in the quoted list")
            if isinstance(content, list):
                content = [_moved(item, line) for item in content]
        if isinstance(content, str) or is_mapping:
            raise self.error(f"expected a list; write it as {form}")
        return [Field(self.file, f"{self.name}[{index}]", item) for index, item in enumerate(content)]

    def numbers(self, *names: str) -> list[float]:
        """A list of one number for each of `names`."""
        form = f"[{', '.join(names)}]"
        numbers = [item.number() for item in self.items(form)]
        if len(numbers) != len(names):
            hint = ", with decimal points: a decimal comma splits a number in two" * (len(numbers) > len(names))
            raise self.error(f"expected {len(names)} numbers, found {len(numbers)}; write it as {form}{hint}")
        return numbers

    def corners(self) -> list[list[float]]:
        return [corner.numbers("x", "y") for corner in self.items("[[x, y], [x, y], [x, y], ...]")]

    def has_any(self, *keys: str) -> bool:
        return not self._entries().keys().isdisjoint(map(_plain, keys))

    def mapping(self, keys: Sequence[str], required: Sequence[str] = (), *, extras: bool = False) -> dict[str, Field]:
        """A mapping's values by key. With `extras`, a key that is not even close to a missing one only warns."""
        spelling, entries = {_plain(key): key for key in keys}, self._entries()
        found = {spelling[plain]: self._child(spelling[plain], *entries[plain]) for plain in entries.keys() & spelling}
        for key in (key for plain, (key, _) in entries.items() if plain not in spelling):
            word, place = str(key.content), f"{self.file}, line {key.line}"
            if word.isdigit():
                raise InputError(f"{place}: a decimal comma cuts off {quoted(word)}; write a decimal point")
            if not extras or _nearest(word, [name for name in keys if name not in found]):
                raise InputError(f"{place}: unknown key {quoted(word)}; {suggestion(word, keys)}")
            _log.warning("%s: ignoring the unknown key %s", place, quoted(word))
        for name in required:
            if name not in found:
                raise self.error(f"{name} is missing; add it")
        return found

    def versioned_mapping(self, keys: Sequence[str]) -> dict[str, Field]:
        """As `mapping`, with an optional `version`. That is checked first, since a newer file may have newer keys."""
        if entry := self._entries().get("version"):
            version = self._child("version", *entry)
            if version.number() > FORMAT_VERSION:
                raise version.error(f"{version.number():g} is newer than {FORMAT_VERSION}; upgrade lsb_cbf_controller")
            if version.number() != FORMAT_VERSION:
                raise version.error(f"there is no format {version.number():g}; write {FORMAT_VERSION}")
        return {key: field for key, field in self.mapping([*keys, "version"]).items() if key != "version"}

    def _child(self, name: str, key: Node, value: Node) -> Field:
        return Field(self.file, f"{self.name}.{name}".lstrip("."), value._replace(line=key.line))

    def _entries(self, merges: int = 0) -> dict[str, tuple[Node, Node]]:
        """Keys and values by the key's plain spelling, with YAML's `<<` merged in."""
        _, content, is_mapping = self.node
        if isinstance(content, str) or not is_mapping:
            raise self.error("expected keys and values; write each as `key: value`, with a space after the colon")
        entries: dict[str, tuple[Node, Node]] = {}
        for key, value in zip(content[::2], content[1::2], strict=True):
            if not isinstance(key.content, str):
                raise InputError(f"{self.file}, line {key.line}: a key is a list or a mapping; write a word")
            if earlier := entries.get(_plain(key.content)):
                raise InputError(
                    f"{self.file}, line {key.line}: the key {quoted(key.content)} is repeated "
                    f"from line {earlier[0].line}; keep one"
                )
            entries[_plain(key.content)] = key, value
        if merge := entries.pop("<<", None):
            for base in self._bases(self._child("<<", *merge), merges):
                entries = base._entries(merges + 1) | entries
        return entries

    def _bases(self, merge: Field, merges: int) -> list[Field]:
        if merges >= MAX_DEPTH:
            raise self.error(f"merges are nested over the limit of {MAX_DEPTH} levels; write the keys out")
        bases = [merge] if merge.node.is_mapping else merge.items("[*first, *second]")
        return [base._replace(name=self.name) for base in bases]


def _moved(node: Node, line: int) -> Node:
    """The same tree, all on one line of the file."""
    content = node.content if isinstance(node.content, str) else [_moved(child, line) for child in node.content]
    return Node(line, content, node.is_mapping)
