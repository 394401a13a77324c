import asyncio
import json
import queue
from urllib.parse import urlsplit

import pytest
from tornado.httpclient import AsyncHTTPClient, HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.pose import Goal
from lsb_cbf_controller.view.server import LOOPBACK, LivePage

GOAL = '{"type": "goal", "pose": [1, 2.5, -3]}'
NEXT = '{"type": "next"}'
STOP = '{"type": "stop"}'
UP, LEFT, LET_GO = (json.dumps({"type": "keys", "arrows": arrows}) for arrows in ([1, 0], [0, 1], [0, 0]))


@pytest.fixture
def orders():
    return queue.Queue()


@pytest.fixture
def page(orders):
    page = LivePage(LOOPBACK, 0, orders.put, lambda: orders.put("stop"), orders.put)
    yield page
    page.close()


def connect(page, **headers):
    return websocket_connect(HTTPRequest(page.url.replace("http", "ws") + "/socket", headers=headers))


async def exchange(page, *messages, **headers):
    """Sends messages, and gives the first answer, or None if the server hangs up."""
    socket = await connect(page, **headers)
    for message in messages:
        socket.write_message(message)
    answer = await socket.read_message()
    socket.close()
    return answer


async def fetch(page, path="/", **headers):
    return await AsyncHTTPClient().fetch(page.url + path, headers=headers, raise_error=False)


def test_the_page_itself_can_send_goals_and_stops(page, orders):
    asyncio.run(exchange(page, GOAL, '{"type": "stop"}', NEXT, Origin=page.url))
    assert list(orders.queue) == [Goal(1, 2.5, -3), "stop"]


def say(page, *turns):
    """Each turn is a page's number and its message. It returns once the pages have hung up."""

    async def talk():
        sockets = [await connect(page), await connect(page)]
        for number, message in turns:
            sockets[number].write_message(message)
            sockets[number].write_message(NEXT)
            await sockets[number].read_message()
        for socket in sockets:
            socket.close()
        while page.connections:
            await asyncio.sleep(0.01)

    asyncio.run(talk())


@pytest.mark.parametrize(
    ("turns", "heard"),
    [
        pytest.param([(0, UP), (0, LET_GO), (0, LET_GO)], [(1, 0), (0, 0)], id="released"),
        pytest.param([(0, UP)], [(1, 0), (0, 0)], id="hung up"),
        pytest.param([(0, UP), (1, STOP), (0, UP)], [(1, 0), (0, 0), "stop"], id="stopped from another page"),
        pytest.param([(0, UP), (1, LEFT), (0, LET_GO), (1, LEFT)], [(1, 0), (0, 0)], id="two drivers"),
        pytest.param(
            [(0, UP), (0, STOP), (0, LET_GO), (0, LEFT)], [(1, 0), (0, 0), "stop", (0, 1), (0, 0)], id="pressed anew"
        ),
    ],
)
def test_one_page_drives_until_it_lets_go_hangs_up_or_is_stopped(page, orders, monkeypatch, turns, heard):
    monkeypatch.setattr("lsb_cbf_controller.view.keys.KEYS_SILENCE", 3600)
    say(page, *turns)
    assert [orders.get(timeout=10) for _ in heard] == heard
    assert orders.empty()


def test_the_keys_of_a_page_that_goes_silent_are_released(page, orders):
    async def press_and_fall_silent():
        socket = await connect(page)
        socket.write_message(UP)
        return [await asyncio.to_thread(orders.get, timeout=10) for _ in range(2)], len(page.connections)

    assert asyncio.run(press_and_fall_silent()) == ([(1, 0), (0, 0)], 1)


def test_the_page_works_through_a_tunnel_to_another_port(page, orders):
    asyncio.run(exchange(page, GOAL, NEXT, Host="localhost:9000", Origin="http://localhost:9000"))
    assert orders.qsize() == 1


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://elsewhere.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Origin": "http://rebound.test", "Host": "rebound.test"},
    ],
)
def test_a_page_from_another_origin_cannot_connect(page, orders, headers):
    with pytest.raises(HTTPClientError, match="403"):
        asyncio.run(exchange(page, GOAL, NEXT, **headers))
    assert orders.empty()


@pytest.mark.parametrize(
    "message",
    [
        "go",
        "[" * 1000,
        GOAL.replace("2.5", "NaN"),
        GOAL.replace("2.5", "1e999"),
        GOAL.replace("2.5", '"2.5"'),
        GOAL.replace("2.5, ", ""),
        GOAL + " " * 2000,
        UP.replace("1", "2"),
        UP.replace("1", "NaN"),
    ],
    ids=lambda message: message[:45],
)
def test_a_malformed_message_ends_the_connection_and_moves_nothing(page, orders, message):
    assert asyncio.run(exchange(page, message, NEXT)) is None
    assert orders.empty()


def test_the_page_cannot_be_framed_and_nothing_but_its_files_is_served(page):
    assert "frame-ancestors 'none'" in asyncio.run(fetch(page)).headers["Content-Security-Policy"]
    assert asyncio.run(fetch(page, "/page.js")).code == 200
    assert asyncio.run(fetch(page, "/../server.py")).code == 403
    assert asyncio.run(fetch(page, Host="rebound.test")).code == 403


def test_a_slow_page_gets_only_the_latest_of_what_changed(page):
    async def two_answers():
        page.show("world", "maze")
        socket = await connect(page)
        socket.write_message(NEXT)
        first = await socket.read_message()
        for tick in range(1000):
            page.show("status", tick)
        socket.write_message(NEXT)
        return json.loads(first), json.loads(await socket.read_message())

    assert asyncio.run(two_answers()) == ({"world": "maze"}, {"status": 999})


def test_a_page_that_never_reads_holds_up_no_other(page, orders):
    async def beside_a_stalled_page():
        stalled = await connect(page)
        for frame in range(20):
            page.show("world", str(frame) * 1_000_000)
            stalled.write_message(NEXT)
            await exchange(page, '{"type": "stop"}', NEXT)

    asyncio.run(beside_a_stalled_page())
    assert orders.qsize() == 20


def test_a_second_page_takes_a_later_port(page):
    second = LivePage(LOOPBACK, urlsplit(page.url).port, print, print, print)
    second.close()
    assert urlsplit(second.url).port > urlsplit(page.url).port
    assert not page.public


@pytest.mark.parametrize("host", ["", "two..dots"])
def test_a_host_that_is_none_is_refused_by_name(host):
    with pytest.raises(InputError, match="host"):
        LivePage(host, 0, print, print, print)
