"""The launch that is examined: the user's arguments, as the doctor amends them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from rclpy.expand_topic_name import expand_topic_name

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.nodes.doctor.findings import Finding, Verdict
from lsb_cbf_controller.perception.sensors import MAX_SCANS

Settings = Mapping[str, Any]
"""The controller's parameters, `use_sim_time`, and the launch arguments that name its namespace and topics."""


class Launch:
    def __init__(self, arguments: Mapping[str, str], settings_of: Callable[[Mapping[str, str]], Settings]) -> None:
        self.arguments, self._settings_of = dict(arguments), settings_of
        self._settle()

    def amend(self, argument: str, value: str, why: str) -> Finding:
        self.arguments[argument] = value
        self._settle()
        return Finding(Verdict.SET, why)

    @property
    def namespace(self) -> str:
        return "/" + self.settings["namespace"].strip("/")

    def topic(self, name: str) -> str:
        """The full name that the controller would use."""
        remapped = self.settings[f"{name}_topic"] if name in ("odom", "scan", "cmd_vel") else ""
        return expand_topic_name(remapped or name, "controller", self.namespace)

    def _settle(self) -> None:
        self.settings = self._settings_of(self.arguments)
        self.scan_topics = self._topics("scan_topics") if self.settings["scan"] else []
        self.cloud_topics = self._topics("cloud_topics")

    def _topics(self, parameter: str) -> list[str]:
        names = self.settings[parameter].replace(",", " ").split()
        if len(names) > MAX_SCANS:
            raise InputError(f"parameter {parameter}: it names {len(names)} topics; give at most {MAX_SCANS}")
        try:
            return list(dict.fromkeys(map(self.topic, names)))
        except Exception:  # rclpy's errors for a name share no base
            raise InputError(f"parameter {parameter}: {names} are not all topic names; write rear/scan") from None
