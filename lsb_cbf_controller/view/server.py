"""Serves the live page, and carries its goals, stops and arrow keys.

A page asks for what has changed, and asks again only once it has the answer. The server keeps the latest content
of each layer and no queue, so a slow browser skips frames and delays nothing.
"""

from __future__ import annotations

import asyncio
import errno
import ipaddress
import json
import math
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from tornado.httpserver import HTTPServer
from tornado.netutil import bind_sockets
from tornado.web import Application, HTTPError, RequestHandler, StaticFileHandler
from tornado.websocket import WebSocketClosedError, WebSocketHandler

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.pose import Goal
from lsb_cbf_controller.view.keys import RELEASED, Arrows, Keys

LOOPBACK = "127.0.0.1"

_PAGE = Path(__file__).resolve().with_name("page")
_PORTS_TRIED = 20
_MAX_MESSAGE_BYTES = 1024
_UNSUPPORTED_DATA = 1003
"""The WebSocket close code."""
_CONTENT_POLICY = "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'"
"""The page loads nothing from elsewhere, and no other page may frame it and steer the user's clicks."""


class LivePage:
    """A web server on a thread of its own. `on_goal`, `on_stop` and `on_drive` are called on that thread."""

    def __init__(
        self,
        host: str,
        port: int,
        on_goal: Callable[[Goal], None],
        on_stop: Callable[[], None],
        on_drive: Callable[[Arrows], None],
    ) -> None:
        """Listens on `port`, or on the next free one. Port 0 takes any."""
        self.on_goal, self.on_stop, self.keys = on_goal, on_stop, Keys(on_drive)
        self.layers: dict[str, str] = {}
        machine = socket.gethostname().lower()
        self._names = {"localhost", host.lower(), machine, f"{machine}.local"}
        sockets = _bind(host, port)
        address, port = sockets[0].getsockname()[:2]
        self.public = not ipaddress.ip_address(address).is_loopback
        name = machine if ipaddress.ip_address(address).is_unspecified else host
        self.url = f"http://[{name}]:{port}" if ":" in name else f"http://{name}:{port}"
        self.connections: set[WebSocketHandler] = set()
        self._loop, self._closing = asyncio.new_event_loop(), asyncio.Event()
        self._thread = threading.Thread(target=self._loop.run_until_complete, args=[self._serve(sockets)], daemon=True)
        self._thread.start()

    def show(self, layer: str, content: object) -> None:
        """Replace a layer's content, which has to fit JSON. Returns at once."""
        # A new dictionary, since the server's thread may be reading the old one.
        self.layers = self.layers | {layer: json.dumps(content, allow_nan=False, separators=(",", ":"))}

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join()
        self._loop.close()

    def answers_to(self, name: str) -> bool:
        """Whether a request's Host is this machine. Any site can point its own name here, and so share our origin."""
        try:
            ipaddress.ip_address(name.strip("[]"))
        except ValueError:
            return name.lower() in self._names
        return True

    async def _serve(self, sockets: list[socket.socket]) -> None:
        files = {"path": _PAGE, "default_filename": "index.html"}
        application = Application(
            [("/socket", _Connection), ("/(.*)", _Files, files)],
            page=self,
            websocket_max_message_size=_MAX_MESSAGE_BYTES,
            log_function=lambda _: None,
        )
        server = HTTPServer(application, max_body_size=_MAX_MESSAGE_BYTES)
        server.add_sockets(sockets)
        await self._closing.wait()
        server.stop()
        self.keys.stop()
        for connection in list(self.connections):
            connection.close()
        await server.close_all_connections()


def _bind(host: str, port: int) -> list[socket.socket]:
    """A second robot's page takes the next port by itself."""
    if not host.strip():
        raise InputError(f"host is empty; give {LOOPBACK}, or 0.0.0.0 to listen on every network")
    for candidate in range(port, min(port + _PORTS_TRIED, 2**16)):
        try:
            return bind_sockets(candidate, host)
        except (OSError, UnicodeError) as error:
            if getattr(error, "errno", None) != errno.EADDRINUSE:
                raise InputError(
                    f"cannot listen on host {host!r}, port {candidate} ({getattr(error, 'strerror', error)}); "
                    "give an address of this machine, and a port above 1023"
                ) from None
    raise InputError(f"port {port} and the next {_PORTS_TRIED - 1} are taken; give another port")


class _Handler(RequestHandler):
    @property
    def page(self) -> LivePage:
        return self.settings["page"]

    def set_default_headers(self) -> None:
        self.set_header("Content-Security-Policy", _CONTENT_POLICY)
        self.set_header("Cache-Control", "no-cache")

    def prepare(self) -> None:
        if not self.page.answers_to(self.request.host_name):
            raise HTTPError(403, reason="Open this page as localhost, or by the IP address of its machine")


class _Files(_Handler, StaticFileHandler):
    """The page's own files."""


class _Connection(_Handler, WebSocketHandler):
    """One open page. Tornado refuses the handshake when its Origin is not this server."""

    def open(self, *args: str, **kwargs: str) -> None:
        self._sent: dict[str, str] = {}
        self.page.connections.add(self)
        self.set_nodelay(True)

    def on_close(self) -> None:
        self.page.connections.discard(self)
        self.page.keys.report(self, RELEASED)

    async def on_message(self, message: str | bytes) -> None:
        match _decoded(message):
            case {"type": "next"}:
                await self._send_changes()
            case {"type": "stop"}:
                self.page.keys.stop()
                self.page.on_stop()
            case {"type": "keys", "arrows": [float(forward), float(left)]} if abs(forward) <= 1 and abs(left) <= 1:
                self.page.keys.report(self, (forward, left))
            case {"type": "goal", "pose": [float(x), float(y), float(yaw)]} if all(map(math.isfinite, (x, y, yaw))):
                self.page.on_goal(Goal(x, y, yaw))
            case _:
                self.close(_UNSUPPORTED_DATA, "expected next, stop, keys from -1 to 1, or a finite goal")

    async def _send_changes(self) -> None:
        layers = self.page.layers
        changes = [f'"{layer}":{content}' for layer, content in layers.items() if content != self._sent.get(layer)]
        self._sent = layers
        with suppress(WebSocketClosedError):
            await self.write_message("{" + ",".join(changes) + "}")


def _decoded(message: str | bytes) -> object:
    try:
        return json.loads(message, parse_int=float)
    except (ValueError, RecursionError):
        return None
