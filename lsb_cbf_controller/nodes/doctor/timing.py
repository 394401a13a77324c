"""Clocks, stamps and rates, held against the controller's timeouts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.nodes.doctor.findings import Finding, Findings, fix, fixes, note, ok
from lsb_cbf_controller.nodes.doctor.launch import Launch
from lsb_cbf_controller.nodes.doctor.listener import Listener, Stream
from lsb_cbf_controller.nodes.plumbing import advice, wiring
from lsb_cbf_controller.nodes.plumbing.messages import NANOSECONDS, measured_at, stamp_of

_NO_DATE = 365 * 86_400.0
"""Seconds. A stamp below this counts from some start, and not from 1970."""


class Timekeeper:
    """Knows the time that the controller would have had at each moment."""

    def __init__(self, listener: Listener, launch: Launch) -> None:
        self._listener, self._launch = listener, launch
        ticks = listener.heard["/clock"].get("")
        self._wall = ticks.arrivals if ticks else []
        self._simulated = (
            [each.clock.sec + each.clock.nanosec / NANOSECONDS for each in ticks.messages] if ticks else []
        )

    def choose_clock(self) -> Findings:
        """Follow /clock where there is one, unless the odometry does not."""
        listener, launch = self._listener, self._launch
        has_clock, follows = listener.count_publishers("/clock") > 0, launch.settings["use_sim_time"]
        if has_clock and self._odometry_ignores_the_clock():
            line = "/clock is published, but the odometry is stamped by the wall clock"
            yield launch.amend("use_sim_time", "false", f"{line}; set use_sim_time:=false") if follows else note(line)
            return
        if line := wiring.clock_advice(listener, follows):
            yield launch.amend("use_sim_time", str(has_clock).lower(), line)
        if self.stands_still:
            yield fix("the clock on /clock stands still, so no rate or stamp can be judged; let the simulator run")
        elif has_clock:
            pace = (self._simulated[-1] - self._simulated[0]) / (self._wall[-1] - self._wall[0])
            yield ok(f"/clock runs at {pace:.2f} times the wall clock's pace")

    @property
    def stands_still(self) -> bool:
        return self._launch.settings["use_sim_time"] and len(set(self._simulated)) < 2

    def judge(self, name: str, stream: Stream, parameter: str, *, may_lead: bool = False) -> list[Finding]:
        """`parameter` is its timeout. With `may_lead`, a stamp in the future is no mistake, as AMCL's are none."""
        if self.stands_still:
            return []
        arrivals, timeout = self._times(stream.arrivals), self._launch.settings[parameter]
        stamps = np.array([stamp_of(header) for header in stream.headers])
        typical = int(np.argsort(arrivals - stamps)[len(stamps) // 2])
        header, arrived = stream.headers[typical], float(arrivals[typical])
        if (delay := arrived - measured_at(header, arrived)) > timeout:
            return [fix(_late(name, delay, stamp_of(header), parameter))]
        found = [] if may_lead else fixes(advice.stamp_advice(name, header, arrived))
        measured = [measured_at(*each) for each in zip(stream.headers, arrivals.tolist(), strict=True)]
        oldest = (self._times([*stream.arrivals[1:], self._listener.ended]) - measured).max()
        span = arrivals[-1] - arrivals[0]
        rate = f"{name} comes at {(len(arrivals) - 1) / span:.3g} Hz" if span > 0 else f"{name} came once"
        if oldest > timeout:
            line = f"{rate} and gets up to {oldest:.2f} s old, so the robot would brake"
            return [*found, fix(f"{line}; publish it more often, or raise {parameter} from {timeout:g} in params_file")]
        return found or [ok(f"{rate}, {max(delay, 0) * 1000:.0f} ms after its stamp")]

    def _times(self, wall: Sequence[float]) -> Array:
        if not self._launch.settings["use_sim_time"]:
            return np.array(wall)
        return np.asarray(np.interp(wall, self._wall, self._simulated))

    def _odometry_ignores_the_clock(self) -> bool:
        stream = next(iter(self._listener.heard[self._launch.topic("odom")].values()), None)
        if stream is None or not self._simulated:
            return False
        stamp = stamp_of(stream.headers[-1])
        return abs(stamp - stream.arrivals[-1]) + 1 < abs(stamp - self._simulated[-1])


def _late(name: str, delay: float, stamp: float, parameter: str) -> str:
    if stamp < _NO_DATE < delay:
        return (
            f"{name} is stamped {stamp:.0f} s after some start, and not with the date; "
            "have a simulator publish /clock, or set its publisher's clock"
        )
    return (
        f"{name} arrives stamped {delay:.2f} s in the past, over {parameter}; "
        "synchronise the clocks, or set use_sim_time to match its publisher"
    )
