"""The checks, in the order in which each needs the one before. What a mistake hides is not judged."""

from __future__ import annotations

from collections.abc import Generator
from contextlib import suppress

from nav_msgs.msg import OccupancyGrid

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files.robot import load_robot
from lsb_cbf_controller.files.world import load_world
from lsb_cbf_controller.geometry.pose import Pose
from lsb_cbf_controller.nodes.doctor import cameras, lidars, topics
from lsb_cbf_controller.nodes.doctor.findings import Finding, Findings, fix, fixes, note, ok
from lsb_cbf_controller.nodes.doctor.fit import lay_on_map
from lsb_cbf_controller.nodes.doctor.launch import Launch
from lsb_cbf_controller.nodes.doctor.listener import PATIENCE, Listener, Stream, listening
from lsb_cbf_controller.nodes.doctor.timing import Timekeeper
from lsb_cbf_controller.nodes.doctor.tree import Tree
from lsb_cbf_controller.nodes.doctor.whereabouts import Base, find_base, localisation
from lsb_cbf_controller.nodes.plumbing import advice, cloud_advice, clouds, laser, wiring
from lsb_cbf_controller.nodes.plumbing.fault import Fault
from lsb_cbf_controller.nodes.plumbing.map_patches import PatchedMap
from lsb_cbf_controller.perception.sensors import MAX_SCANS


def examine(launch: Launch, seconds: float) -> list[Finding]:
    """Listen for `seconds`, and amend the launch where that mends a mistake."""
    with listening() as listener:
        return list(_Examination(listener, launch).findings(seconds))


class _Examination:
    def __init__(self, listener: Listener, launch: Launch) -> None:
        self._listener, self._launch, settings = listener, launch, launch.settings
        self._robot = load_robot(settings["robot"]) if settings["robot"] else None
        self._world = load_world(settings["map"]) if settings["map"] else None
        self._map_frame = settings["map_frame"]

    def findings(self, seconds: float) -> Findings:
        listener, launch = self._listener, self._launch
        listener.wait(lambda: topics.is_all_there(listener, launch), PATIENCE)
        if len(listener.get_node_names()) < 2 and not listener.get_topic_names_and_types():
            yield fix(topics.nobody_there(listener))
            return
        if len(robots := topics.robots(listener, launch)) > 1:
            yield fix("there are several robots; give " + " or ".join(f"namespace:={name}" for name in robots))
            return
        if robots:
            yield launch.amend("namespace", robots[0], f"the robot has a namespace; set namespace:={robots[0]}")
        yield from topics.inputs(listener, launch)
        listener.listen(launch, seconds)
        yield from topics.commands(listener, launch)
        yield from topics.unused_sensors(listener, launch)

        self._timekeeper = Timekeeper(listener, launch)
        yield from self._timekeeper.choose_clock()
        self._tree = Tree(listener, launch, self._timekeeper)
        yield from self._tree.latches()
        base = yield from self._odometry()
        yield from self._map()
        if base and self._world:
            yield from localisation(base, self._map_frame)
        for name, frame, stream in (yield from self._sensors("scan", launch.scan_topics)):
            yield from self._lidar(name, frame, stream, base)
        for name, frame, stream in (yield from self._sensors("cloud", launch.cloud_topics)):
            yield from self._camera(name, frame, stream, base)
        if self._robot is None:
            yield note("give robot:=FILE to have the scans held against the robot's outline")

    def _heard(self, topic: str) -> Generator[Finding, None, dict[str, Stream]]:
        if self._listener.is_ignored_by(topic):
            silent = f"{topic} has a publisher, but no message came; see its driver's log, and check the network"
            yield fix(cloud_advice.loss_advice(topic) if self._listener.may_lose(topic) else silent)
        return self._listener.heard[topic]

    def _odometry(self) -> Generator[Finding, None, Base | None]:
        topic = self._launch.topic("odom")
        if not (streams := (yield from self._heard(topic))):
            return None
        name, stream = f"odometry on {topic}", max(streams.values(), key=lambda stream: len(stream.arrivals))
        yield from self._timekeeper.judge(name, stream, "odom_timeout")
        return (yield from find_base(name, stream, self._tree, self._launch))

    def _map(self) -> Findings:
        listener, topic = self._listener, self._launch.topic("map")
        if self._world is not None:
            return
        if streams := listener.heard[topic].values():
            message, name = max(streams, key=lambda stream: stream.arrivals[-1]).messages[-1], f"the map on {topic}"
            yield from fixes(advice.map_advice(name, message.info))
            try:
                grid, info = PatchedMap(message), message.info
                self._world = grid.outlined(self._launch.settings["map_free_up_to"])
            except InputError as error:
                yield fix(f"{name} cannot be used: {error}")
                return
            self._map_frame = grid.frame or self._map_frame
            yield ok(f"{name} has {info.width:,} by {info.height:,} cells of {info.resolution:.3g} m")
        elif listener.count_publishers(topic):
            silent = f"{topic} has a publisher, but no map came; activate the map server, or give map:=FILE"
            yield fix(wiring.latch_advice(listener, topic) or silent)
        else:
            others = [name for name in wiring.offered(listener, OccupancyGrid) if "costmap" not in name]
            remap = f", or remap {topic} to {others[0]}" if others else ""
            yield note(f"there is no map, so the robot would go by its odometry and sensors; give map:=FILE{remap}")

    def _sensors(self, noun: str, names: list[str]) -> Generator[Finding, None, list[tuple[str, str, Stream]]]:
        """The name, frame and messages of each."""
        sensors = []
        for topic in names:
            streams = yield from self._heard(topic)
            sensors += [(f"the '{frame}' {noun} on {topic}", frame, streams[frame]) for frame in sorted(streams)]
        if len(sensors) > MAX_SCANS:
            yield fix(f"{noun}s come in {len(sensors)} frames; use at most {MAX_SCANS}")
        return sensors[:MAX_SCANS]

    def _lidar(self, name: str, frame: str, stream: Stream, base: Base | None) -> Findings:
        yield from self._timekeeper.judge(name, stream, "scan_timeout")
        if flaw := next(filter(None, map(laser.flaw_of, stream.messages)), ""):
            yield fix(f"{name} {flaw}; mend its driver")
            return
        yield from (readings := list(lidars.readings(name, stream.messages)))
        if base is None:
            return
        try:
            lidar = self._tree.lookup(base.frame, frame)
        except Fault as fault:
            yield fix(_unmounted(name, fault))
            return
        yield from self._tree.judge(base.frame, frame, "transform_timeout")
        yield from lidars.mount(name, stream.messages[-1], lidar, self._robot)
        scans = [laser.scan_of(message, lidar) for message in stream.messages]
        if any(finding.is_mistake for finding in readings) or scans[-1].range_max <= scans[-1].range_min:
            return
        world, pose, footprint = None, Pose(), self._robot.footprint if self._robot else None
        if self._world is not None:
            with suppress(Fault):  # The localisation's check has that.
                world, told = self._world, base.in_frame(self._map_frame, stream.arrivals[-1]).pose
                finding, pose = lay_on_map(name, scans[-1], footprint, world, told)
                yield finding
                if finding.is_mistake:
                    return
        if self._robot is not None:
            yield from lidars.own_body(name, scans, self._robot, world, pose)

    def _camera(self, name: str, frame: str, stream: Stream, base: Base | None) -> Findings:
        yield from self._timekeeper.judge(name, stream, "cloud_timeout")
        if flaw := clouds.flaw_of(cloud := stream.messages[-1]):
            yield fix(f"{name} {flaw}")
        if flaw or base is None:
            return
        try:
            mount = self._tree.mount(base.frame, frame) if frame != base.odometry_frame else None
        except Fault as fault:
            yield fix(_unmounted(name, fault))
            return
        if mount is None:
            yield fix(f"{name} is not on the robot; have its driver publish it in the sensor's own frame")
            return
        yield from self._tree.judge(base.frame, frame, "transform_timeout")
        yield from cameras.view(name, cloud, mount)


def _unmounted(name: str, fault: Fault) -> str:
    return f"{name} cannot be placed: {fault}; publish its mount on tf_static, as robot_state_publisher does"
