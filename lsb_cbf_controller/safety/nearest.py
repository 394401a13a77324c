"""The guard as a filter for anyone's twist: that twist if it is safe, and otherwise the nearest one that is.

This only chooses among twists, and is a little warier than the guard, so that the robot eases up to an obstacle and
keeps room to turn there. What it chooses passes `Guard.admit` like any other command.
"""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.body import clearance_at
from lsb_cbf_controller.clearance.sweep import arc_is_clear
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import OmniTwist, Triple
from lsb_cbf_controller.robot.aiming import lesser_twists
from lsb_cbf_controller.robot.arcs import advance
from lsb_cbf_controller.robot.stops import stop_on_arc
from lsb_cbf_controller.safety.guard import SOMEONE, Guard
from lsb_cbf_controller.situation import Situation

_EFFORT = 0.8
"""The share of its braking that the robot counts on."""
_WAY_OUT = 2.0
"""Reaches."""


def admit_nearest(guard: Guard, footprint: Footprint, situation: Situation) -> tuple[OmniTwist, str]:
    """The command to send for the situation's own twists; and why it differs, if safety made it."""
    limits, last, plan = situation.limits, (*situation.twist,), situation.twists
    gentle = situation._replace(limits=limits._replace(decel=_EFFORT * limits.decel))
    wary, why = gentle._replace(floor=situation.comfort), ""
    options = lesser_twists(limits, last, (*plan[0].tolist(),), footprint.reach)
    for v, omega, vy, _ in options[np.argsort(options[:, -1], kind="stable")].tolist():
        twist = v, omega, vy
        trouble = guard.objection_to(wary, twist, plan)
        if trouble and _leads_out(footprint, situation, twist):
            trouble = guard.objection_to(gentle, twist, plan)
        if not trouble:
            command, refusal = guard.admit(situation, np.array([twist]))
            return command, why or refusal
        why = why or trouble
    # Where no stop yields to a mover, the guard knows whether going on is the better way out.
    command, _ = guard.admit(situation, plan if why == SOMEONE else stop_on_arc(limits, last)[1:])
    return command, why


def _leads_out(footprint: Footprint, situation: Situation, twist: Triple) -> bool:
    """Whether its arc keeps the floor and ends in more room, as one does that swings the tail to leave a wall."""
    v, omega, vy = twist
    if not (size := math.hypot(v, vy) + footprint.reach * abs(omega)):
        return False
    seconds, tree, body = _WAY_OUT * footprint.reach / size, situation.obstacles.suspected, footprint.packed
    pose, arc, comfort = (*situation.pose,), (v * seconds, omega * seconds, vy * seconds), situation.comfort
    return clearance_at(tree, body, advance(pose, arc), comfort, 2 * comfort) > comfort and arc_is_clear(
        tree, body, pose, arc, situation.floor
    )
