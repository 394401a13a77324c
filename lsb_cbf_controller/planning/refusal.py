"""A goal that cannot be driven to."""

from __future__ import annotations

from lsb_cbf_controller.errors import LsbCbfError
from lsb_cbf_controller.status import Cause


class RefusalError(LsbCbfError):
    """Why there is no route. A trip reports it as an outcome, and `Navigator.plan` through its future."""

    def __init__(self, cause: Cause, reason: str) -> None:
        super().__init__(reason)
        self.cause = cause


def place(x: float, y: float) -> str:
    """A position as the reasons write it."""
    return f"({round(x, 2) + 0.0:.2f}, {round(y, 2) + 0.0:.2f})"
