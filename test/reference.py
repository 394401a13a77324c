"""Reads the tables of docs/reference.md."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
REFERENCE = (ROOT / "docs/reference.md").read_text(encoding="utf-8")


def table(heading):
    """The first table under a heading, as {first cell: other cells}, without backticks."""
    section = re.split(rf"^#+ {re.escape(heading)}\n", REFERENCE, flags=re.MULTILINE)[1]
    lines = re.search(r"(^\|.*\n)+", section, re.MULTILINE)[0].replace("`", "").splitlines()[2:]
    return {first: rest for first, *rest in ([cell.strip() for cell in line[1:-1].split("|")] for line in lines)}


def defaults(heading):
    return {name: cells[0] for name, cells in table(heading).items()}


def written(value):
    """A default as the reference writes it."""
    value = getattr(value, "value", value)
    return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value).lower()
