"""The watchdog of one source of messages."""

from __future__ import annotations

import math

from lsb_cbf_controller.nodes.plumbing.fault import Fault


class Freshness:
    """Knows whether a source's latest message may be used, and says why not."""

    def __init__(self, what: str, topic: str, timeout: float) -> None:
        self.name, self._timeout = f"{what} on {topic}", timeout
        self.measured = -math.inf
        """When the latest usable message was measured."""
        self._delay = 0.0
        self._complaint = f"no {self.name} yet"

    def accept(self, measured: float, now: float) -> None:
        self.measured, self._delay, self._complaint = measured, now - measured, ""

    def reject(self, why: str) -> None:
        self._complaint = f"{self.name} {why}"

    def expire(self) -> None:
        """Distrust what was heard before a jump of the clock."""
        self.measured = -math.inf

    def require(self, now: float) -> None:
        if self._complaint:
            raise Fault(self._complaint)
        if now - self.measured <= self._timeout:
            return
        if self._delay > self._timeout:
            raise Fault(
                f"{self.name} is stale: it arrives stamped over {self._timeout:g} s in the past; "
                "synchronise the clocks, or set use_sim_time to match its publisher"
            )
        raise Fault(f"{self.name} is stale: none for {self._timeout:g} s")
