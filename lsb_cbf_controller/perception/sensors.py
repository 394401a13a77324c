"""The lidars and cameras that have been heard lately."""

from __future__ import annotations

from functools import lru_cache
from typing import TypeVar, cast

from lsb_cbf_controller.perception.clouds.cloud import Cloud
from lsb_cbf_controller.perception.clouds.reader import CloudReader
from lsb_cbf_controller.perception.lidar import LidarReader
from lsb_cbf_controller.perception.scan import Scan

MAX_SCANS = 16
"""Scans and clouds in one step; and as many sensors are told apart."""
_LIVELY_TICKS = 30
"""A sensor that has said nothing for this long is no ground for creeping, nor is its blindness one for braking."""

Reader = TypeVar("Reader", bound=LidarReader)


@lru_cache(4 * MAX_SCANS)
def _key_of(marks: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(round(mark, 1) for mark in marks)


class Sensors:
    """A reader for each."""

    def __init__(self) -> None:
        self._readers: dict[tuple[float, ...], LidarReader] = {}
        self.tick = 0

    @property
    def is_blind(self) -> bool:
        """Whether a lidar returns nothing from things that it should see."""
        return any(reader.is_blind for reader in self._readers.values())

    @property
    def is_any_lively(self) -> bool:
        """Whether any has been heard lately."""
        return any(map(self._is_lively, self._readers.values()))

    @property
    def has_planar_lidar(self) -> bool:
        """Whether one has been heard lately."""
        return any(self._is_lively(one) and not isinstance(one, CloudReader) for one in self._readers.values())

    def turn_to_see(self, bearing: float) -> float:
        """The least that the base has to turn for a sensor to look along a bearing; 0 if one does."""
        return min((reader.turn_to_see(bearing) for reader in self._readers.values()), key=abs, default=0.0)

    def of_scan(self, scan: Scan) -> LidarReader:
        """Lidars are told apart by where they sit and where they begin."""
        return self._heard((*scan.mount, scan.angle_min), LidarReader)

    def of_cloud(self, cloud: Cloud) -> CloudReader:
        """These are told apart by where they sit."""
        return self._heard(cloud.sensor, CloudReader)

    def _heard(self, marks: tuple[float, ...], kind: type[Reader]) -> Reader:
        key = _key_of((*marks,))
        reader = self._readers.pop(key, None) or kind()
        reader.heard_at = self.tick
        others = [(name, other) for name, other in self._readers.items() if self._is_lively(other)]
        self._readers = dict([*others[1 - MAX_SCANS :], (key, reader)])
        return cast(Reader, reader)

    def _is_lively(self, reader: LidarReader) -> bool:
        return self.tick - reader.heard_at < _LIVELY_TICKS
