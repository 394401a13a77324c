"""The live page in headless Chromium, with the real nodes behind it."""

import math
import re
import shutil

import numpy as np
import pytest
import shapely
from geometry_msgs.msg import Twist, TwistStamped
from lsb_cbf_msgs.msg import Status
from nav_msgs.msg import OccupancyGrid
from nodes.probe import LATCHED, Probe, planar
from nodes.processes import NODE, PATIENCE
from nodes.stand_in import StandIn
from PIL import ImageColor
from playwright.sync_api import sync_playwright

from lsb_cbf_controller.geometry.zones import Zone
from lsb_cbf_controller.nodes.plumbing.zone_display import ZoneDisplay
from lsb_cbf_controller.view.palette import COLOURS

OFFLINE = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
OFFLINE += ["--disable-component-update", "--disable-sync"]
TO_PIXELS = "async (place) => (await import('./camera.js')).camera.toPixels(place)"
COLOUR_AT = """([left, top]) => '#' + [...scene.getContext('2d').getImageData(left, top, 1, 1).data.slice(0, 3)]
    .map((level) => level.toString(16).padStart(2, '0')).join('')"""
COUNT_COLOUR = """(colour) => new Uint32Array(scene.getContext('2d').getImageData(0, 0, scene.width, scene.height)
    .data.buffer).filter((pixel) => pixel === parseInt('ff' + colour.match(/\\w\\w/g).reverse().join(''), 16)).length"""


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)


class Visitor:
    """Someone with the page open. The network goes on spinning while they wait."""

    def __init__(self, browser, network, launch, width, height):
        self.network = network
        network.until(lambda: "live page: " in launch.log)
        self.url = re.search(r"live page: (\S+)", launch.log)[1]
        self.page = browser.new_page(viewport={"width": width, "height": height})
        self.page.set_default_timeout(1000 * PATIENCE)
        self.errors, self.requests = [], []
        self.page.on("pageerror", lambda error: self.errors.append(error))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.goto(self.url)

    def reads(self, name):
        return self.page.text_content(f"#{name}")

    def await_state(self, state):
        self.network.until(lambda: self.reads("state") == state)

    def colour_at(self, x, y):
        return self.page.evaluate(COLOUR_AT, self.page.evaluate(TO_PIXELS, [x, y]))

    def sees(self, name):
        return self.page.evaluate(COUNT_COLOUR, COLOURS[name]) > 0

    def drag(self, x, y, yaw, pixels=40):
        left, top = self.page.evaluate(TO_PIXELS, [x, y])
        self.page.mouse.move(left, top)
        self.page.mouse.down()
        self.page.mouse.move(left + pixels * math.cos(yaw), top - pixels * math.sin(yaw), steps=2)
        self.page.mouse.up()


def test_a_dragged_goal_is_reached_a_bad_one_explained_and_stop_stops(browser, network):
    launch = network.launch("maze_sim", rviz=False, autostart=False, viewer=True, viewer_port=0)
    probe, visitor = Probe(network), Visitor(browser, network, launch, 1000, 700)
    assert visitor.url.startswith("http://127.0.0.1:")
    probe.await_ready()
    visitor.await_state("idle")
    network.until(lambda: visitor.colour_at(3, 2.65) == COLOURS["wall"])

    visitor.drag(1, 4, 0, pixels=0)
    visitor.drag(3, 2.65, 0)
    visitor.await_state("refused")
    network.until(lambda: probe.status.state == "refused")
    assert (probe.status.goal_count, visitor.reads("reason")) == (1, probe.status.reason)

    visitor.drag(0.7, 2.4, -1.0)
    visitor.await_state("reached")
    network.until(lambda: probe.status.state == "reached")
    x, y, yaw = planar(probe.status.pose)
    assert math.dist((x, y), (0.7, 2.4)) < 0.06
    assert abs(math.remainder(yaw + 1.0, math.tau)) < 0.13
    network.until(lambda: abs(float(visitor.reads("clearance").removesuffix(" m")) - probe.status.clearance) < 1e-3)

    visitor.drag(3.3, 0.6, 0)
    network.until(lambda: visitor.sees("horizon") and visitor.sees("scan"))
    visitor.page.click("#stop")
    visitor.await_state("canceled")
    network.until(lambda: probe.status.state == "canceled" and probe.commands[-1] == (0, 0))

    launch.nodes()["controller"].suspend()
    try:
        visitor.await_state("no controller")
        visitor.page.keyboard.press("Escape")
        network.until(lambda: "has not answered Stop" in visitor.reads("reason"))
    finally:
        launch.nodes()["controller"].resume()
    launch.stop()
    visitor.await_state("disconnected")
    assert visitor.errors == []
    assert [url for url in visitor.requests if not url.startswith((visitor.url, "data:"))] == []
    assert "Traceback" not in launch.log
    visitor.page.close()


def test_it_shows_the_simulators_movers_where_they_are_with_the_robots_tracks(browser, network):
    (network.folder / "hall.yaml").write_text(
        "bounds: [-1, -2, 5, 2]\nmovers:\n"
        "  - {radius: 0.25, repeat: true, path: [[0, 2, -1.5], [4, 2, 1.5], [8, 2, -1.5]]}\n"
        "  - {radius: 0.2, path: [[0, 0, 1.5]]}\n"
        "  - {polygon: [[0.6, 0.1], [-0.1, 0.1], [-0.1, -0.1], [0.6, -0.1]], path: [[-2, 4, -1], [-1, 4, 0]]}\n"
    )
    given = {"world": network.folder / "hall.yaml", "start": "0,0,0", "goal": "1,0,0", "autostart": False}
    launch = network.launch("maze_sim", rviz=False, viewer=True, viewer_port=0, **given)
    visitor = Visitor(browser, network, launch, 1000, 700)
    visitor.await_state("idle")
    network.until(lambda: visitor.colour_at(0, 1.5) == visitor.colour_at(4, 0.4) == COLOURS["mover"])
    assert visitor.colour_at(4.4, 0) == COLOURS["floor"]
    network.until(lambda: visitor.colour_at(2.1, 1) == COLOURS["mover"])
    network.until(lambda: visitor.colour_at(2.1, 1) == COLOURS["floor"])
    network.until(lambda: visitor.sees("track"))
    assert visitor.errors == []
    assert "Traceback" not in launch.log
    visitor.page.close()


def turned_map(crate):
    """The stand-in's room, on a grid whose rows run along the map's y axis."""
    grid = OccupancyGrid()
    grid.header.frame_id, grid.info.resolution, grid.info.width, grid.info.height = "map", 0.1, 40, 100
    grid.info.origin.position.x = 10.0
    grid.info.origin.orientation.z = grid.info.origin.orientation.w = math.sqrt(0.5)
    rows, columns = (np.indices((100, 40)) + 0.5) * 0.1
    grid.data = (100 * shapely.contains_xy(crate, 10 - rows, columns)).ravel().tolist()
    return grid


def test_on_a_phone_it_shows_and_drives_a_real_robot_which_needs_no_page_to_go_on(browser, lockstep, robot):
    crate = shapely.box(4, 2.5, 5, 3.5)
    launch = lockstep.launch("navigation", robot=robot, namespace="one", use_sim_time=True, viewer=True, viewer_port=0)
    base = StandIn(lockstep, "one", obstacles=[crate])
    base.create_publisher(OccupancyGrid, "map", LATCHED).publish(turned_map(crate))
    visitor = Visitor(browser, lockstep, launch, 360, 640)
    lockstep.until(lambda: not base.status.fault and base.status.header.frame_id == "map")
    lockstep.until(lambda: visitor.reads("position") == "1.00, 2.00" and visitor.colour_at(4.5, 3) == COLOURS["wall"])
    assert visitor.colour_at(4.5, 1) == COLOURS["floor"]
    assert visitor.page.evaluate("document.documentElement.scrollWidth") <= 360
    assert visitor.page.locator("#stop").bounding_box()["y"] < 600

    visitor.drag(3.5, 1.5, 0)
    visitor.await_state("driving")
    visitor.page.close()
    launch.nodes()["viewer"].kill()
    assert base.await_outcome().state == "reached"
    assert base.distance_to(3.5, 1.5) < 0.09
    assert visitor.errors == []


def test_a_port_that_is_none_ends_the_launch_with_one_line(network):
    launch = network.launch("navigation", robot="cross", viewer=True, viewer_port=99999)
    network.until(launch.ended)
    assert launch.popen.returncode == 2
    assert "parameter port" in launch.log
    assert "Traceback" not in launch.log


def open_alone(browser, network, robot):
    """The viewer, with a node that stands in for the controller."""
    viewer = network.start([*NODE, "viewer", "--ros-args", "-p", f"robot:={robot}", "-p", "port:=0"])
    controller = Probe(network, name="controller")
    status = controller.create_publisher(Status, "status", LATCHED)
    controller.create_timer(0.1, lambda: status.publish(Status(state="idle")))
    visitor = Visitor(browser, network, viewer, 1000, 700)
    visitor.await_state("idle")
    return viewer, controller, visitor


@pytest.mark.parametrize("kind", [Twist, TwistStamped])
def test_the_arrow_keys_drive_only_while_they_are_held_and_the_page_is_there(browser, network, kind):
    (network.folder / "robot.yaml").write_text("{robot_radius: 0.2, max_speed: 0.6, max_turn_rate: 2}")
    viewer, controller, visitor = open_alone(browser, network, "robot.yaml")
    keyboard, sent = visitor.page.keyboard, controller.commands

    def hold(key, twist):
        keyboard.down(key)
        network.until(lambda: sent[-2:] == [twist] * 2)

    def assert_it_stops():
        network.until(lambda: sent[-1] == (0, 0))
        network.run(0.2)
        count = len(sent)
        network.run(0.3)
        assert (len(sent), sent[-1]) == (count, (0, 0))

    keyboard.down("ArrowUp")
    network.until(lambda: "no node listens on /cmd_vel_in" in visitor.reads("reason"))
    controller.create_subscription(kind, "cmd_vel_in", controller.on_command, 100)
    hold("ArrowUp", (0.6, 0))
    hold("ArrowLeft", (0.6, 1))
    keyboard.up("ArrowUp")
    network.until(lambda: sent[-1] == (0, 1))
    keyboard.up("ArrowLeft")
    assert_it_stops()

    hold("ArrowDown", (-0.1, 0))
    visitor.page.evaluate("document.body.appendChild(document.createElement('iframe')).contentWindow.focus()")
    assert_it_stops()
    keyboard.up("ArrowDown")
    visitor.page.evaluate("window.focus()")

    hold("ArrowRight", (0, -1))
    keyboard.press("Escape")
    keyboard.down("ArrowRight")  # a repeat, as the key is still down
    assert_it_stops()
    keyboard.up("ArrowRight")

    hold("ArrowUp", (0.6, 0))
    if kind is Twist:
        visitor.page.evaluate("WebSocket.prototype.send = () => {}")  # open, but dead, as over lost Wi-Fi
    else:
        viewer.popen.terminate()
    assert_it_stops()
    assert visitor.errors == []
    assert "Traceback" not in viewer.log
    visitor.page.close()


def test_it_shows_the_zones_in_force_until_they_are_lifted(browser, network):
    _, controller, visitor = open_alone(browser, network, "cross")
    square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    zones = [Zone(square * 0.8 + (2, 0), holes=[square * 0.3 + (2, 0)]), Zone(square * 0.8 - (2, 0), 0.2)]
    display = ZoneDisplay(controller)
    controller.create_timer(0.05, lambda: display.show("map", zones))
    network.until(lambda: visitor.colour_at(2, 0.6) != COLOURS["floor"])
    out, slow = (ImageColor.getrgb(visitor.colour_at(x, 0.6)) for x in (2, -2))
    assert (out[0] > out[1] + 15, slow[1] > slow[2] + 15) == (True, True)
    assert visitor.colour_at(2, 0) == visitor.colour_at(0.8, 0.6) == COLOURS["floor"]
    zones.clear()
    network.until(lambda: visitor.colour_at(2, 0.6) == COLOURS["floor"])
    assert visitor.errors == []
    visitor.page.close()
