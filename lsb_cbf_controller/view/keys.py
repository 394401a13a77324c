"""The arrow keys of the open pages, as one stick that lets go by itself."""

from __future__ import annotations

import asyncio
from collections.abc import Callable

KEYS_SILENCE = 0.3
"""Seconds without word from a page, after which its keys count as released."""

Arrows = tuple[float, float]
"""Forward and left, each from -1 to 1."""
RELEASED: Arrows = (0.0, 0.0)


class Keys:
    """The page that pressed first drives until it lets go. Only the server's thread may call this."""

    def __init__(self, on_drive: Callable[[Arrows], None]) -> None:
        """`on_drive` hears each report of held keys, and `RELEASED` once after the last."""
        self._on_drive = on_drive
        self._driver: object = None
        self._barred: set[object] = set()
        self._timer: asyncio.TimerHandle | None = None

    def report(self, page: object, arrows: Arrows) -> None:
        if arrows == RELEASED:
            self._barred.discard(page)
            if page is self._driver:
                self._let_go()
        elif self._driver not in (None, page):
            self._barred.add(page)  # or a Stop that ends the other's drive would begin this one's
        elif page not in self._barred:
            self._cancel_timer()
            self._driver, self._timer = page, asyncio.get_running_loop().call_later(KEYS_SILENCE, self._let_go)
            self._on_drive(arrows)

    def stop(self) -> None:
        """Whoever is driving has to release the keys before they count again."""
        if self._driver is not None:
            self._barred.add(self._driver)
            self._let_go()

    def _let_go(self) -> None:
        self._cancel_timer()
        self._driver = None
        self._on_drive(RELEASED)

    def _cancel_timer(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
