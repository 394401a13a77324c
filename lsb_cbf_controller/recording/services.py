"""Stand-ins for a navigator's services: some note what the real ones reply, and the others say it again."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any, TypeVar, cast

import numpy as np

from lsb_cbf_controller.clearance.source import ClearanceFeed, Clearances, ClearanceSource
from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.recording.blueprint import Services
from lsb_cbf_controller.recording.entries import Beginning
from lsb_cbf_controller.trip.job import InlineExecutor

_Reply = TypeVar("_Reply")


class Replies:
    """Those of the call that is under way, by the service's name."""

    def __init__(self) -> None:
        self.said: dict[str, list[Any]] = {}

    def note(self, service: str, reply: _Reply) -> _Reply:
        self.said.setdefault(service, []).append(reply)
        return reply

    def recall(self, service: str, otherwise: object = None) -> Any:
        """A replay that is not exact may ask for more than was said."""
        return said.pop(0) if (said := self.said.get(service)) else otherwise


def overheard(services: Services, replies: Replies) -> Services:
    """The same services, with their replies noted."""
    executor, feed, model = services
    if executor is not None and not isinstance(executor, InlineExecutor):
        executor = _GatedExecutor(executor, lambda future: replies.note("planned", future.done()))
    return Services(executor, feed and _OverheardFeed(feed, replies), model and _OverheardModel(model, replies))


def recalled(beginning: Beginning, replies: Replies) -> Services:
    """Plans are made at once, but handed over at the step at which the recorded ones were."""
    return Services(
        _GatedExecutor(InlineExecutor(), lambda _: replies.recall("planned", True)) if beginning.has_executor else None,
        _RecalledFeed(replies) if beginning.has_feed else None,
        None if beginning.model is None else _RecalledModel(beginning.model, replies),
    )


class _GatedExecutor(Executor):
    """Its futures are done when `is_done` says so."""

    def __init__(self, executor: Executor, is_done: Callable[[Future[Any]], bool]) -> None:
        self._executor, self._is_done = executor, is_done

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return cast("Future[Any]", _GatedFuture(self._executor.submit(fn, *args, **kwargs), self._is_done))


class _GatedFuture:
    def __init__(self, future: Future[Any], is_done: Callable[[Future[Any]], bool]) -> None:
        self._future, self._is_done = future, is_done
        self.cancel, self.result, self.add_done_callback = future.cancel, future.result, future.add_done_callback

    def done(self) -> bool:
        return self._is_done(self._future)


class _OverheardFeed:
    def __init__(self, feed: ClearanceFeed, replies: Replies) -> None:
        self._feed, self._replies = feed, replies

    def request(self, poses: Array, fingerprint: str) -> None:
        self._feed.request(poses, fingerprint)

    def answer(self) -> Clearances | str:
        answer = self._feed.answer()
        self._replies.note("feed", answer if isinstance(answer, str) else _copied(answer))
        return answer


class _OverheardModel:
    def __init__(self, model: ClearanceSource, replies: Replies) -> None:
        self._model, self._replies, self.fingerprint = model, replies, model.fingerprint

    def evaluate(self, poses: Array) -> Clearances:
        answer = self._model.evaluate(poses)
        self._replies.note("model", _copied(answer))
        return answer


class _RecalledFeed:
    def __init__(self, replies: Replies) -> None:
        self._replies, self._count = replies, 0

    def request(self, poses: Array, fingerprint: str) -> None:
        self._count = len(poses)

    def answer(self) -> Clearances | str:
        answer = self._replies.recall("feed")
        return answer if isinstance(answer, str) or _fits(answer, self._count) else "no answer was recorded"


class _RecalledModel:
    def __init__(self, fingerprint: str, replies: Replies) -> None:
        self.fingerprint, self._replies = fingerprint, replies

    def evaluate(self, poses: Array) -> Clearances:
        answer, count = self._replies.recall("model"), len(poses)
        return answer if _fits(answer, count) else Clearances(np.zeros(count), np.zeros((count, 3)))


def _copied(answer: Clearances) -> Clearances:
    return Clearances(answer.values.copy(), answer.gradients.copy(), answer.error_bound)


def _fits(answer: object, count: int) -> bool:
    """Kernels check no index, so what comes from a file has to have the shapes that were asked for."""
    shapes = [(count,), (count, 3), ()]
    return isinstance(answer, Clearances) and [np.shape(part) for part in cast(Any, answer)] == shapes
