"""The orders that still stand, from which a recording can begin in the middle of a run."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from lsb_cbf_controller.recording.entries import TRIPS, Beginning, Call
from lsb_cbf_controller.status import State


class Standing(NamedTuple):
    """It never changes, so the writer's thread can hold an old one."""

    first: Beginning
    orders: Mapping[str, Mapping[str, Any]]
    """Arguments, by the method's name."""
    calls: int = 0
    goals_left: int | None = None

    def after(self, call: Call) -> Standing:
        first, orders, goals_left = self.first, dict(self.orders), self.goals_left
        method = "" if call.error else call.method
        if method == "set_world":
            first = first._replace(blueprint=first.blueprint._replace(world=call.arguments["world"]))
        elif method == "set_limits":
            given = {name: value for name, value in call.arguments.items() if value is not None}
            orders[method] = {**orders.get(method, {}), **given}
        elif method == "set_zones":
            orders[method] = call.arguments
        elif method in (*TRIPS, "cancel") or (call.answer and not State(call.answer.state).active):
            orders, goals_left = {name: given for name, given in orders.items() if name not in TRIPS}, None
            if method in ("set_goal", "follow"):  # The others count from where the robot was, which is lost.
                orders[method] = call.arguments
        elif call.answer:
            goals_left = call.answer.waypoints_left
        return Standing(first, orders, self.calls + 1, goals_left)

    def beginning(self) -> Beginning:
        """A navigator with the same map, limits and goals left. It has not seen or learned what this one has."""
        orders = {method: dict(arguments) for method, arguments in self.orders.items()}
        if self.goals_left and "set_goal" in orders and hasattr((goals := orders["set_goal"]["goals"])[0], "__len__"):
            orders["set_goal"]["goals"] = goals[-self.goals_left :]
        if self.goals_left and "follow" in orders:
            orders["follow"]["path"] = orders["follow"]["path"][-self.goals_left - 1 :]
        calls = tuple(Call(method, arguments, {}) for method, arguments in orders.items())
        return self.first._replace(calls_before=self.calls, orders=calls)
