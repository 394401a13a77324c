"""Movers from a user's tracker, and the tracks that the controller shows."""

import cmath
import math

import pytest
import shapely
from geometry_msgs.msg import Point, Twist, Vector3
from lsb_cbf_msgs.msg import Mover, Movers
from nodes.controller.starting import start_with
from nodes.probe import OUTCOMES
from nodes.stand_in import OPTICAL_AT, StandIn
from rclpy.time import Time
from visualization_msgs.msg import Marker, MarkerArray


class Tracker:
    def __init__(self, base):
        self._network, self._publisher = base.network, base.create_publisher(Movers, "movers", 1)
        self._tracks = base.record(MarkerArray, "tracks")
        base.await_ready()
        self._network.until(lambda: self._tracks and self._publisher.get_subscription_count())

    def report(self, movers, frame="map", age=0.0):
        message = Movers(movers=movers)
        message.header.frame_id = frame
        message.header.stamp = Time(nanoseconds=self._network.now_ns() - round(age * 1e9)).to_msg()
        self._publisher.publish(message)

    def shown(self, name):
        return [marker for marker in self._tracks[-1].markers if (marker.ns, marker.action) == (name, Marker.ADD)]

    def await_shown(self, name):
        """The markers, and the time that they are about."""
        self._network.until(lambda: self.shown(name))
        return self.shown(name), Time.from_msg(self._tracks[-1].markers[0].header.stamp).nanoseconds / 1e9


def flat(position, velocity=0j, radius=0.3):
    return Mover(
        position=Point(x=position.real, y=position.imag),
        velocity=Vector3(x=velocity.real, y=velocity.imag),
        radius=radius,
    )


def test_someone_whom_only_the_tracker_sees_is_passed(lockstep, robot, room):
    start_with(lockstep, robot=robot, map=room, scan=False)
    base = StandIn(lockstep)
    tracker, walker, nearest = Tracker(base), 7 + 2j, math.inf
    base.send_goal(8, 2)
    while base.status.state not in OUTCOMES and walker.real > -10:
        tracker.report([flat(walker, -0.7 + 0j)])
        lockstep.run(0.05)
        walker -= 0.7 * 0.05
        nearest = min(nearest, base.body.distance(shapely.Point(walker.real, walker.imag)))
    assert base.status.state == "reached"
    assert 0.3 < nearest < 1.5


def test_an_old_report_from_a_camera_on_a_turning_robot_is_shown_where_the_mover_is_now(lockstep, robot, room):
    start_with(lockstep, robot=robot, map=room, scan=False)
    base = StandIn(lockstep)
    tracker, walker, velocity = Tracker(base), 4 + 3j, 0.5 - 0.25j
    base.on_command(Twist(angular=Vector3(z=1.0)))
    lockstep.run(1)
    then, unturned = lockstep.now_ns() / 1e9, cmath.rect(1, -base.yaw)
    place, way = (walker - base.position) * unturned - OPTICAL_AT, velocity * unturned
    seen = Mover(position=Point(x=-place.imag, y=-0.7, z=place.real), velocity=Vector3(x=-way.imag, z=way.real))
    lockstep.run(0.4)
    tracker.report([seen], "optical", age=0.4)

    (disc,), now = tracker.await_shown("track")
    (forecast,), expected = tracker.shown("forecast"), walker + velocity * (now - then)
    assert disc.header.frame_id == "map"
    assert complex(disc.pose.position.x, disc.pose.position.y) == pytest.approx(expected, abs=0.04)
    assert disc.scale.x == pytest.approx(0.6, abs=0.03)
    assert [complex(p.x, p.y) for p in forecast.points] == pytest.approx([expected, expected + 3 * velocity], abs=0.06)

    tracker.report([], "")
    lockstep.run(0.3)
    assert not tracker.shown("track")

    tracker.report([flat(1 + 0j)], "odom")
    (disc,), _ = tracker.await_shown("track")
    assert complex(disc.pose.position.x, disc.pose.position.y) == pytest.approx(base.odom[0] + cmath.rect(1, 2.0))


def test_a_report_that_cannot_be_used_is_ignored_with_the_reason(lockstep, robot, room):
    controller = start_with(lockstep, robot=robot, map=room, scan=False)
    base = StandIn(lockstep)
    tracker, sound = Tracker(base), flat(5 + 2j)
    for report, why in [
        (([sound] * 201,), "it has over 200 movers"),
        (([sound, flat(complex(math.nan, 1))],), "number 2 is out of range"),
        (([sound, sound, flat(1j, radius=-1.0)],), "number 3 is out of range"),
        (([sound], "nowhere"), "there is no transform from 'map' to 'nowhere'"),
        (([sound], "map", 5.0), "it arrives stamped over 1 s in the past"),
    ]:
        tracker.report(*report)
        lockstep.run(0.3)
        assert not tracker.shown("track")
        lockstep.until(lambda why=why: f"a message on /movers is ignored: {why}" in controller.log)
        assert not base.status.fault
    tracker.report([flat(complex(9 - count / 40, 2)) for count in range(200)])
    discs, _ = tracker.await_shown("track")
    assert len(discs) == 40
    assert max(disc.pose.position.x for disc in discs) == pytest.approx(5)


def test_patience_says_how_long_someone_in_the_only_way_is_waited_for(lockstep, robot, tmp_path):
    (corridor := tmp_path / "corridor.yaml").write_text("bounds: [0, 1.6, 10, 2.4]\nobstacles: []\n")
    start_with(lockstep, robot=robot, map=corridor, scan=False, patience=2)
    base = StandIn(lockstep)
    tracker = Tracker(base)
    base.send_goal(5, 2)
    deadline = lockstep.now_ns() + 15e9
    while base.status.state not in OUTCOMES and lockstep.now_ns() < deadline:
        tracker.report([flat(2.5 + 2j)])
        lockstep.run(0.1)
    assert base.status.reason.startswith("someone stayed in the way for 2 s")
