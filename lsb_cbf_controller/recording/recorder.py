"""A navigator whose every call is written down."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, cast

from lsb_cbf_controller.navigator import Navigator
from lsb_cbf_controller.recording.blueprint import Blueprint, Services
from lsb_cbf_controller.recording.entries import METHODS, Answer, Beginning, Call
from lsb_cbf_controller.recording.packing import detached
from lsb_cbf_controller.recording.services import Replies, overheard
from lsb_cbf_controller.recording.spool import SIZE_LIMIT, Spool, require_recordable
from lsb_cbf_controller.recording.standing import Standing
from lsb_cbf_controller.status import Step

_log = logging.getLogger(__name__)


class Recorder:
    """Drive its `navigator` as any other, and `close` it at the end. Recording changes no command."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        blueprint: Blueprint,
        services: Services,
        *,
        limit: int = SIZE_LIMIT,
        on_problem: Callable[[str], object] = _log.warning,
    ) -> None:
        """`limit` is in bytes. `on_problem` is told, on another thread, if the file can no longer be written."""
        file = Path(os.path.expanduser(path))
        require_recordable(file)
        self._replies = Replies()
        heard = overheard(services, self._replies)
        self._real = blueprint.build(heard)
        has_executor = heard.executor is not services.executor
        model = heard.model.fingerprint if heard.model else None
        self._standing = Standing(Beginning(blueprint, has_executor, heard.feed is not None, model), {})
        self._spool = Spool(file, self._standing, limit, on_problem)
        self.navigator = cast(Navigator, _Front(self._real, self._call))

    def close(self) -> None:
        """Finish the file. The navigator still works, unrecorded."""
        self._spool.close()

    def _call(self, method: str, /, *args: Any, **kwargs: Any) -> Any:
        given = dict(zip(METHODS[method], args, strict=False)) | kwargs
        self._replies.said = {}
        call = Call(method, {name: detached(value) for name, value in given.items()}, self._replies.said)
        try:
            result = getattr(self._real, method)(*args, **kwargs)
        except Exception as error:
            self._note(call._replace(error=repr(error)))
            raise
        self._note(call._replace(answer=Answer.of(result)) if isinstance(result, Step) else call)
        return result

    def _note(self, call: Call) -> None:
        self._spool.put(call, self._standing)
        self._standing = self._standing.after(call)


class _Front:
    """Has a navigator's attributes, and sends its methods through `call`."""

    def __init__(self, navigator: Navigator, call: Callable[..., Any]) -> None:
        self._navigator = navigator
        vars(self).update({method: partial(call, method) for method in METHODS})

    def __getattr__(self, name: str) -> Any:
        return getattr(self._navigator, name)
