"""The signals that ask a process to stop."""

from __future__ import annotations

import signal

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class StopRequest:
    """Whether Ctrl-C, `kill` or a closed terminal has asked this process to stop."""

    made = False

    def listen(self) -> None:
        """From now on those signals only set `made`, so that the robot can be stopped first."""
        for number in _STOP_SIGNALS:
            signal.signal(number, self._note)

    def _note(self, _number: int, _frame: object) -> None:
        self.made = True
