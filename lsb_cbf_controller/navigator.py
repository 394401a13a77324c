"""Goal, plan, step, outcome: the one object that the nodes, the command line and users' programs all drive."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import Executor, Future
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lsb_cbf_controller.clearance.source import ClearanceFeed
from lsb_cbf_controller.control.controller import Controller, Proposal
from lsb_cbf_controller.control.nlp import HORIZON
from lsb_cbf_controller.control.tracker import Tracker
from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.estimation.estimator import Estimator
from lsb_cbf_controller.geometry.mover import Mover
from lsb_cbf_controller.geometry.pose import AnyTwist, Array, Goal, OmniTwist, Pose, Tolerance
from lsb_cbf_controller.geometry.rings import MAX_COORDINATE
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.geometry.zones import Zone
from lsb_cbf_controller.perception.clouds.cloud import Cloud
from lsb_cbf_controller.perception.movers.given import as_table
from lsb_cbf_controller.perception.scan import Scan
from lsb_cbf_controller.perception.sensors import MAX_SCANS
from lsb_cbf_controller.perception.surroundings import Surroundings
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.safety.guard import Guard
from lsb_cbf_controller.safety.nearest import admit_nearest
from lsb_cbf_controller.safety.unguarded import Unguarded
from lsb_cbf_controller.status import State, Step
from lsb_cbf_controller.trip.direct.manoeuvres import Spin, Straight
from lsb_cbf_controller.trip.direct.stick import as_twist
from lsb_cbf_controller.trip.enquiries import Enquiries
from lsb_cbf_controller.trip.following import Path, PathGoals
from lsb_cbf_controller.trip.goals import Goals
from lsb_cbf_controller.trip.job import InlineExecutor
from lsb_cbf_controller.trip.mission import Mission
from lsb_cbf_controller.trip.patience import PATIENCE
from lsb_cbf_controller.trip.trip import Trip
from lsb_cbf_controller.warm_up import warm_up

_NO_PROPOSAL = Proposal(np.empty((0, 3)))


def _as_list(scan: Scan | Cloud | Sequence[Scan | Cloud] | None) -> Sequence[Scan | Cloud]:
    scans = () if scan is None else scan if isinstance(scan, Sequence) else (scan,)
    if len(scans) > MAX_SCANS:
        raise InputError(f"scan: {len(scans)} scans were given to one step; give at most {MAX_SCANS}")
    return scans


class Parts(NamedTuple):
    """What a navigator is made of. The defaults are the product; the rest is for models, comparisons and tests."""

    controller: Controller | None = None
    """None stands for a `Tracker` on exact clearance."""
    guarded: bool = True
    """Only a simulation may switch the guard off."""
    mission: type[Mission] = Mission
    predicts: bool = True
    """Without it, whatever scans show is taken to stand still."""
    horizon: int = HORIZON
    """Ticks that the controller looks ahead."""


class Navigator:
    """Drives one robot to its goals. Call `step` every 0.05 s, and send the command that it returns."""

    def __init__(
        self,
        robot: Robot,
        world: World | None = None,
        *,
        lidar: bool = False,
        executor: Executor | None = None,
        allow_unknown: bool = False,
        patience: float = PATIENCE,
    ) -> None:
        """Without a `world` the plane is endless and empty. With `lidar`, it goes only where scans or clouds allow.

        Routes are planned on the `executor`, while the robot drives on; without one, inside `step`. With
        `allow_unknown`, what the map has not seen counts as free until the lidar shows otherwise. Someone who stands
        in the only way is waited for for `patience` seconds.
        """
        warm_up()
        parts = self._parts()
        self._estimator = Estimator(robot)
        self._surroundings = Surroundings(robot, world, lidar=lidar, allow_unknown=allow_unknown, tracks=parts.predicts)
        self._trip = Trip(robot, self._surroundings, executor or InlineExecutor(), parts.mission, patience)
        self._enquiries = Enquiries(self._surroundings, self._trip.desk)
        self._controller, self._horizon = parts.controller or Tracker(robot, horizon=parts.horizon), parts.horizon
        self._guard = Guard(robot, self._surroundings.is_known) if parts.guarded else Unguarded(robot)

    @property
    def robot(self) -> Robot:
        """The robot, with its current margin."""
        return self._trip.robot

    @property
    def route(self) -> Array:
        """The poses (n, 3) of the route; none without one. It is a new array after each plan."""
        return self._trip.route

    def set_goal(self, goals: Goal | Sequence[Goal], tolerance: Tolerance = Tolerance()) -> None:
        """Drive to a goal, or through several. A goal that cannot be used is refused by the next step."""
        self._trip.begin(lambda: Goals(goals, tolerance))

    def follow(self, path: Path, tolerance: Tolerance = Tolerance()) -> None:
        """Drive closely along points (x, y) or (x, y, yaw), and leave them only to get round something."""
        self._trip.begin(lambda: PathGoals(path, tolerance, self.robot))

    def spin(self, angle: float) -> None:
        """Turn on the spot by so many radians, anticlockwise, or as far as is safe. A car refuses."""
        self._trip.begin_manoeuvre(Spin, angle)

    def drive_straight(self, distance: float, speed: float | None = None) -> None:
        """Drive so many metres along the heading, or as far as is safe, at up to `speed` m/s. Below 0 it backs up."""
        self._trip.begin_manoeuvre(Straight, distance, speed)

    def steer(self, twist: AnyTwist) -> None:
        """With no goal, send this twist for the next 0.5 s where it is safe, and the nearest safe one where not."""
        self._trip.steer(as_twist(twist, self.robot.kind))

    def plan(
        self, start: Pose | None, goals: Goal | Sequence[Goal], tolerance: Tolerance = Tolerance()
    ) -> Future[Array]:
        """The poses (n, 3) of a route from `start`, or from the robot, without driving it; or else a `RefusalError`."""
        return self._enquiries.ask(self.robot, start, goals, tolerance)

    def cancel(self) -> None:
        """Brake, and drop the goal."""
        self._trip.cancel()

    def set_world(self, world: World | None) -> None:
        """Use another map from now on."""
        self._surroundings.set_world(world)
        self._trip.notice_new_map()

    def set_zones(self, zones: Sequence[Zone]) -> None:
        """Heed these zones from now on, beside the world's own, in place of those given before."""
        self._surroundings.set_zones(zones)
        self._trip.notice_new_map()

    def forget_scans(self) -> None:
        """Drop all that scans and clouds have shown. Call it when the robot is carried, or its pose changes frame."""
        self._surroundings.forget()
        self._estimator.forget()
        if self._trip.direct is not None:
            self._trip.direct.forget()

    def set_limits(self, speed_limit: float | None = None, margin: float | None = None) -> None:
        """Keep below `speed_limit` m/s (infinity lifts it), or keep another `margin`. None leaves one as it is."""
        self._trip.set_limits(speed_limit, margin)

    def step(
        self,
        now: float,
        pose: Pose,
        twist: AnyTwist | None = None,
        scan: Scan | Cloud | Sequence[Scan | Cloud] | None = None,
        odometry: Pose | None = None,
        movers: Sequence[Mover] | None = None,
    ) -> Step:
        """The command for this tick. Give each scan, cloud and list of movers once. All else is as of `now`."""
        if not all(abs(part) <= MAX_COORDINATE for part in (*pose, *(twist or ()), *(odometry or ()))):
            return self.brake(now, "the pose or the twist is not finite")
        base, known, trip, guard = self._estimator, self._surroundings, self._trip, self._guard

        estimate = base.update(now, pose, twist, odometry, has_goal=trip.is_at_work)
        guard.catch_up(estimate.lapse)
        fix = known.update(estimate, _as_list(scan), None if movers is None else as_table(movers))

        ahead = base.ahead(fix.pose)  # All that follows is about where this command will take effect.
        trip.advance(estimate, fix, ahead, base, guard.stop)
        situation = trip.situation(ahead, base, guard.stop, self._horizon)  # With the way past movers, if any are near.
        if situation is None:
            trip.note(was_proposed=False)
            return self._report(guard.brake_among(known.obstacles.suspected, ahead, known.clearance(ahead)), fix.pose)

        if trip.direct is not None:  # A stick, a spin or a straight drive needs no route and no solver.
            proposal, (meant, refusal) = _NO_PROPOSAL, admit_nearest(guard, self.robot.footprint, situation)
        else:
            proposal = Proposal(trip.creep[:1]) if len(trip.creep) else self._controller.propose(situation)
            meant, refusal = guard.admit(situation, base.wheels.least.lifted(proposal.twists))
        trip.note(refusal, was_proposed=True)
        return self._report(meant, fix.pose, proposal)

    def brake(self, now: float, reason: str) -> Step:
        """In place of `step`, while an input is missing: follows the last verified stop, and keeps the goal."""
        self._guard.catch_up(self._estimator.keep_time(now))
        self._trip.note(was_proposed=False)
        step = self._report(self._guard.brake(), None)
        return replace(step, state=State.BRAKING, reason=reason) if step.state.active else step

    def _parts(self) -> Parts:
        return Parts()

    def _report(self, meant: OmniTwist, pose: Pose | None, proposal: Proposal = _NO_PROPOSAL) -> Step:
        trip, base = self._trip, self._estimator
        command = self.robot.kind.command(base.send(meant))
        verdict, is_guarded = trip.report(pose, base)
        self._enquiries.pose = pose or self._enquiries.pose
        return Step(
            command,
            *verdict,
            clearance=self._surroundings.clearance(pose) if pose else math.nan,
            remaining=trip.remaining,
            waypoints_left=trip.mission.goals.count if trip.mission else 0,
            guarded=is_guarded,
            horizon=proposal.horizon,
            balls=proposal.balls,
            learned_balls=proposal.learned_balls,
            source="learned" if proposal.learned_balls else "exact",
            source_reason=proposal.source_reason,
            movers=self._surroundings.movers,
        )


class CustomNavigator(Navigator):
    """A navigator made of other parts."""

    def __init__(self, robot: Robot, world: World | None, parts: Parts, **options: Any) -> None:
        self._given = parts
        super().__init__(robot, world, **options)

    def _parts(self) -> Parts:
        return self._given


def fed_navigator(
    robot: Robot, world: World | None, feed: ClearanceFeed | None, *, guarded: bool = True, **options: Any
) -> Navigator:
    """The default navigator, with a model's clearance for its balls. `options` are those of `Navigator`."""
    return CustomNavigator(robot, world, Parts(Tracker(robot, feed), guarded), **options)
