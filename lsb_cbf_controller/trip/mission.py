"""One set of goals, from its first plan to its outcome: when to plan, to look, to creep and to give up.

Time is counted in ticks, so a clock that pauses or jumps changes nothing here.
"""

from __future__ import annotations

import math

from lsb_cbf_controller.geometry.pose import TICK, XY, Array, Goal, Pose
from lsb_cbf_controller.perception.evidence import CONFIRMED
from lsb_cbf_controller.perception.surroundings import Surroundings
from lsb_cbf_controller.planning.ends import leaving_floors
from lsb_cbf_controller.planning.refusal import place
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.status import Cause, State
from lsb_cbf_controller.trip.giving_way import GivingWay
from lsb_cbf_controller.trip.goals import Goals
from lsb_cbf_controller.trip.job import Refusal
from lsb_cbf_controller.trip.looking import Lookout
from lsb_cbf_controller.trip.patience import RETRY_TICKS, WAITS_FOR_SOMEONE, Patience, out_of_patience
from lsb_cbf_controller.trip.planning_desk import Motion, Order, PlanningDesk
from lsb_cbf_controller.trip.pursuit import Pursuit
from lsb_cbf_controller.trip.verdict import BLIND, TRESPASSING, Verdict
from lsb_cbf_controller.trip.watch import ProgressWatch

_OFF_ROUTE = 0.6
"""Reaches."""
_LOWEST_FLOOR = 0.2
"""The share of its first floor that a robot which is pushed toward an obstacle may go down to."""
_HOMING_FROM, _HOMING_UNTIL, _HOMING_TICKS = 1.5, 0.5, 4
"""So many seconds before its last stop begins, and once it is this old, a route is bent to a goal that the localiser
has moved. Any later, the bend would be a shuffle, whose turns make the localiser move the goal again."""
_MOVED, _ON_TARGET = 0.25, 0.7
"""Tolerances: by which the goal has to have moved for that, and within which the route's end will still do."""
_SECOND_LOOK_AT, _STALE_TICKS = 2, 30
"""After so many refusals, what has not been hit for this long is forgotten, once, so that the robot goes to look."""
_HELD_UP = 1.5
"""Seconds without headway among movers, from which the robot is said to wait."""


class Mission:
    """Keeps a route under the robot."""

    def __init__(
        self,
        goals: Goals,
        robot: Robot,
        surroundings: Surroundings,
        desk: PlanningDesk,
        old: Mission | None,
        patience: float,
    ) -> None:
        """The robot keeps to the route of the `old` mission, until it has its own."""
        self.goals, self._robot = goals, robot
        self._known, self._desk = surroundings, desk
        self.verdict = Verdict(State.PLANNING)
        self.pursuit: Pursuit | None = None
        """The latest route to these goals."""
        self.driven: Pursuit | None = old.driven if old else None
        """The route to drive now. Without one, the robot has to brake."""
        self.giving_way: GivingWay = old.giving_way if old else GivingWay(robot, surroundings)
        self._watch, self._lookout = ProgressWatch(robot), Lookout(robot, surroundings)
        self._patience = Patience(patience)
        self._held_floor: float | None = None
        self._lowest_floor = math.inf
        self._look: Goal | None = None
        self._goal_count, self._offset = 0, goals.offset
        """What the route was planned for."""
        self._creeps = self._has_new_map = self._is_map_unchecked = self._has_reconsidered = False
        self._scans_wanted, self._scan_patience = 0, RETRY_TICKS

    @property
    def status(self) -> Verdict:
        """The verdict, as the user is told it."""
        is_held_up = self.verdict.state is State.DRIVING and self.giving_way.held_for > _HELD_UP
        return Verdict(State.WAITING, reason=WAITS_FOR_SOMEONE) if is_held_up else self.verdict

    def floor_at(self, clearance: float) -> float:
        """The floor for a robot that has this clearance, and no route."""
        return leaving_floors(self._robot, max(clearance, 1e-9), self._held_floor).floor

    def update(self, motion: Motion, *, has_scanned: bool) -> None:
        """One tick on."""
        if not self.verdict.state.active:
            return
        self._patience.pause -= 1
        self.goals.pass_by(motion.pose)
        if self._known.is_blind:
            self.replan()
            self.verdict = Verdict(State.WAITING if motion.is_at_rest else State.BRAKING, reason=BLIND)
            return
        if self._known.fences.is_trespassing:
            self._end(Verdict(State.STUCK if self.pursuit else State.REFUSED, Cause.START_IN_CONTACT, TRESPASSING))
            return
        if self.driven is not None:
            self._drive(self.driven, motion, has_scanned=has_scanned)
        if self.verdict.state.active and self.verdict.state is not State.DRIVING and self._patience.pause <= 0:
            self._plan(motion)

    def replan(self, reason: str = "", *, drives_on: bool = False) -> None:
        """Plan again. Meanwhile the robot brakes, or else drives on as far as its route is good."""
        self._desk.abandon()
        self.verdict = Verdict(State.PLANNING, reason=reason)
        self.driven = self.driven if drives_on and not self._look else None
        self._look = None

    def change(self, robot: Robot) -> None:
        """Go on with another margin, or with what has been learned of the wheels."""
        has_same_margin, self._robot = robot.margin == self._robot.margin, robot
        if not has_same_margin:
            self._held_floor = None
        if self.verdict.state is State.DRIVING or (self.verdict.state.active and not has_same_margin):
            self.replan("" if has_same_margin else "the margin changed", drives_on=has_same_margin)

    def notice_new_map(self) -> None:
        """The next tick checks the route against it."""
        self._has_new_map = self._is_map_unchecked = True

    def fall_short(self, pose: Pose) -> None:
        """The robot came to rest outside the goal's tolerance."""
        if self.goals.drift_since(self._offset) > _MOVED / 4 and not self._watch.is_dithering(pose):
            self.replan()
        else:
            self._stall(pose, "it came to rest outside the goal's tolerance")

    def _end(self, verdict: Verdict) -> None:
        self.verdict, self.driven = verdict, None

    def _stall(self, pose: Pose, why: str) -> None:
        """Try something else: a new route, then creeping along one, and in the end giving up."""
        assert self.pursuit is not None
        self.replan(why)
        stalls = self._watch.count_stall(self.pursuit.follower.seconds_left)
        self._creeps = stalls in self._watch.CREEP_AT
        if stalls > self._watch.MOST_STALLS:
            self._give_up(pose, why)

    def _give_up(self, pose: Pose, why: str) -> None:
        self._end(Verdict(State.STUCK, Cause.NO_PROGRESS, f"no progress at {place(*pose.xy)}: {why}"))

    def _drive(self, pursuit: Pursuit, motion: Motion, *, has_scanned: bool) -> None:
        if len(pursuit.creep) and (motion.refusal or len(pursuit.creep) == 1):
            self._creeps = False
            self.replan()
            return
        pursuit.advance(motion.pose, motion.ticks)
        if pursuit is self.pursuit:
            self.goals.keep_up_with(pursuit.follower)
        is_current = self.verdict.state is State.DRIVING
        if self._is_map_unchecked or (has_scanned and not is_current):
            pursuit.inspect(self._known.obstacles.everything, whole=True)
        elif has_scanned:
            pursuit.inspect(self._known.obstacles.scanned, whole=False)
        is_urgent, self._is_map_unchecked = self._is_map_unchecked, False
        if not is_current:
            if pursuit.spoilt is not None and pursuit.spoilt < (pursuit.handover or 0):
                self.replan(self.verdict.reason, drives_on=True)
        elif pursuit.spoilt is not None and (is_urgent or pursuit.needs_replacing):
            self._avoid(pursuit.follower.poses[pursuit.spoilt], pursuit.follower.seconds_left, motion.pose)
        elif self.giving_way.is_off_route or self.giving_way.held_for:
            self._review_giving_way(pursuit, motion)
        else:
            self._review(pursuit, motion)

    def _avoid(self, spoilt: Array, seconds_left: float, pose: Pose) -> None:
        self._patience.seconds_before = math.inf if self._look else seconds_left
        self.replan(f"an obstacle is in the way near {place(*spoilt[XY])}", drives_on=True)
        if self._watch.is_dithering(pose):
            self._end(Verdict(State.STUCK, Cause.BLOCKED, f"{self.verdict.reason}, again and again"))

    def _review_giving_way(self, pursuit: Pursuit, motion: Motion) -> None:
        way, goals = self.giving_way, self.goals
        self._watch.begin_route()
        if motion.is_at_rest and goals.are_met(motion.pose):
            self._end(Verdict(State.REACHED))
        elif way.held_for > self._patience.for_people + _HELD_UP:
            self._end(out_of_patience(self._patience.for_people))
        elif way.needs_route or self._has_missed_a_waypoint(pursuit):
            way.needs_route = False
            self.replan(drives_on=True)
            if self._watch.is_dithering(motion.pose):
                self._give_up(motion.pose, "it keeps having to leave its route")

    def _has_missed_a_waypoint(self, pursuit: Pursuit) -> bool:
        left = len(self.goals.left)
        return not self._look and left > 1 and pursuit.follower.passed > self._goal_count - left

    def _review(self, pursuit: Pursuit, motion: Motion) -> None:
        follower, goals, pose = pursuit.follower, self.goals, motion.pose
        self._held_floor = follower.floor
        is_held = bool(motion.refusal) and motion.is_at_rest
        stalled = not len(pursuit.creep) and self._watch.has_stalled(follower.progress, is_held)
        has_ended = follower.seconds_left < 0.05 * TICK
        if self._look and has_ended:
            self.replan()
        elif (stalled or has_ended) and goals.are_met(pose):
            self._end(Verdict(State.REACHED))
        elif self._has_missed_a_waypoint(pursuit):
            self._stall(pose, f"it missed the waypoint {place(*goals.left[0].xy)}")
        elif follower.error > _OFF_ROUTE * self._robot.footprint.reach:
            self._stall(pose, f"it is {follower.error:.2f} m off its route")
        elif stalled:
            self._stall(pose, motion.refusal or pursuit.why_it_stands())
        elif self._look:
            return
        elif self._has_goal_moved(pursuit, has_ended=has_ended) and not self._watch.is_dithering(pose):
            self.replan(drives_on=True)
        elif look := self._lookout.turn_to_look(pursuit, pose, motion.stop):
            self.replan("turning to look where the lidar has not")
            self._look, self._creeps = look, False

    def _has_goal_moved(self, pursuit: Pursuit, *, has_ended: bool) -> bool:
        follower, drift = pursuit.follower, self.goals.drift_since(self._offset)
        if has_ended:
            return drift > _MOVED / 4
        seconds = follower.seconds_left - self._robot.max_speed / self._robot.limits.decel
        if drift < _MOVED or not _HOMING_UNTIL < seconds < _HOMING_FROM or pursuit.age < _HOMING_TICKS:
            return False
        return not self.goals.are_met(Pose(*follower.poses[-1].tolist()), _ON_TARGET)

    def _plan(self, motion: Motion) -> None:
        if not self._desk.is_busy:
            if self._awaits_scans(motion):
                return
            is_first = self.pursuit is None and not self._patience.retries
            order = Order(
                self._robot,
                self.goals,
                self._held_floor,
                is_first,
                self.verdict.state is State.WAITING,
                self._creeps,
                self._look,
            )
            self._offset = self.goals.offset
            if not self._desk.order(order, motion, self.driven):
                self.driven = None
        result = self._desk.collect(motion.pose)
        if isinstance(result, Refusal):
            self._refuse(result, motion)
        elif result is not None:
            self._take_up(result, motion)

    def _awaits_scans(self, motion: Motion) -> bool:
        """Where the map has made room for the robot, or hits lie within its margin, scans first have to agree."""
        known, is_setting_off = self._known, self.pursuit is None and not self._scans_wanted
        is_cramped = is_setting_off and known.scans < CONFIRMED and known.clearance(motion.pose) < self._robot.margin
        if motion.is_at_rest and known.has_looked and (known.stand_at(motion.pose) or is_cramped):
            self._scans_wanted, self._scan_patience = known.scans + int(CONFIRMED), RETRY_TICKS
        if known.scans < self._scans_wanted:
            self._scan_patience -= 1
        return known.scans < self._scans_wanted and self._scan_patience > 0

    def _take_up(self, pursuit: Pursuit, motion: Motion) -> None:
        floor, seconds = pursuit.follower.floor, pursuit.follower.seconds_left
        if self._held_floor is None:
            self._lowest_floor = _LOWEST_FLOOR * floor
        if floor < self._lowest_floor:
            self._refuse(Refusal(Cause.BLOCKED, f"an obstacle is too close at {place(*motion.pose.xy)}", True), motion)
        elif self._known.chart.exists and self._patience.shuns(seconds):
            self.verdict = self._patience.wait("the way is blocked, and the next best is much longer")
        elif self._creeps and not motion.is_at_rest:
            self._patience.pause = len(motion.stop)  # Creeping begins from rest.
        else:
            self.pursuit = self.driven = pursuit
            self.verdict = Verdict(State.DRIVING, reason=self.verdict.reason if self._look else "")
            self._held_floor, self._patience = floor, Patience(self._patience.for_people)
            self._goal_count, self._is_map_unchecked = self._desk.goal_count, self._has_new_map
            self._watch.begin_route()

    def _refuse(self, refusal: Refusal, motion: Motion) -> None:
        known = self._known
        if self._look:
            self.replan()
            return
        if self.driven is not self.pursuit or (self.driven and self.driven.spoilt is None):
            self.driven = None
        scans_may_help = refusal.cause is Cause.START_IN_CONTACT or known.chart.world.has_unknown
        if known.has_lidar and not known.has_looked and scans_may_help and not self._scans_wanted:
            self._scans_wanted = 1
            return
        if self._has_new_map and self.pursuit is not None:  # A mapper's next map may open the way again.
            refusal = refusal._replace(may_pass=True)
        self.verdict = self._patience.answer(refusal, has_driven=self.pursuit is not None, stands=motion.is_at_rest)
        if not self.verdict.state.active:
            self.driven = None
        elif self._patience.refusals >= _SECOND_LOOK_AT and not self._has_reconsidered:
            self._has_reconsidered = True
            known.reconsider(_STALE_TICKS)
