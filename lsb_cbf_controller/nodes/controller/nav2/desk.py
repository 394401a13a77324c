"""A node and a thread of their own for Nav2's servers, and the hand-over to the control thread.

In the controller's executor each server would cost a little at every tick, and unpacking a long path would hold up
several. This thread sleeps until a client calls.
"""

from __future__ import annotations

import threading
import time
import traceback
from collections import deque
from collections.abc import Callable
from concurrent import futures
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.task import Future

_ROUND = 1.0
"""Seconds between two rounds of chores."""
_LAST_WORDS = 0.5
"""Seconds for which a process that is ending goes on answering, so that clients hear how their goals ended."""


class Desk:
    def __init__(self, controller: Node) -> None:
        name = f"{controller.get_name()}_nav2"
        self.node = Node(
            name,
            context=controller.context,
            cli_args=["--ros-args", "-r", f"__node:={name}"],  # A launch file renames every node of a process.
            enable_rosout=False,
            start_parameter_services=False,
            parameter_overrides=[Parameter("use_sim_time", value=False)],  # /clock would keep waking the thread.
        )
        self.log = controller.get_logger()
        self.group = ReentrantCallbackGroup()
        """For every server, so that one which awaits an answer does not shut out the rest."""
        self._executor = SingleThreadedExecutor(context=controller.context)
        self._executor.add_node(self.node)
        self._jobs: deque[tuple[futures.Future[Any], Callable[[], Any]]] = deque()
        self._worker = futures.ThreadPoolExecutor(1, "nav2_worker")
        self._thread = threading.Thread(target=self._serve, name="nav2", daemon=True)
        self._is_open = True

    def open(self, chores: Callable[[], None]) -> None:
        """`chores` are done now, and then once a second on the desk's thread."""
        chores()
        self.node.create_timer(_ROUND, chores)
        self._thread.start()

    def close(self, has_clients: bool) -> None:
        time.sleep(_LAST_WORDS if has_clients else 0.0)
        self._is_open = False
        self._executor.wake()
        self._thread.join()
        self._executor.shutdown()
        self.node.destroy_node()

    def attend(self) -> None:
        """On the control thread: do what the servers have asked for."""
        for _ in range(len(self._jobs)):
            answer, job = self._jobs.popleft()
            try:
                answer.set_result(job())
            except Exception as error:  # It is raised where it is awaited.
                answer.set_exception(error)

    async def ask(self, job: Callable[[], Any]) -> Any:
        """What `job` returns on the control thread, at its next tick."""
        answer: futures.Future[Any] = futures.Future()
        self._jobs.append((answer, job))
        return await self.result(answer)

    async def work(self, job: Callable[[], Any]) -> Any:
        """What a long `job` returns on a third thread, so that a request to cancel is heard meanwhile."""
        return await self.result(self._worker.submit(job))

    async def result(self, pending: futures.Future[Any]) -> Any:
        """Await what another thread will finish."""
        done = Future(executor=self._executor)

        def wake(_pending: object) -> None:
            done.set_result(None)
            self._executor.wake()

        pending.add_done_callback(wake)
        await done
        return pending.result()

    def _serve(self) -> None:
        while self._is_open:
            try:
                self._executor.spin_once()
            except Exception:
                self.log.error(traceback.format_exc(), throttle_duration_sec=5.0)
