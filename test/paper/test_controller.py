import json
import math

import casadi as ca
import numpy as np
import pytest
from typer.testing import CliRunner

from lsb_cbf_controller.clearance.exact import ExactClearance
from lsb_cbf_controller.clearance.learned import LearnedClearance
from lsb_cbf_controller.clearance.source import Clearances
from lsb_cbf_controller.cli.main import app
from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files.shipped import model_files
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Goal, Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.paper.navigator import paper_navigator
from lsb_cbf_controller.paper.nlp import OneStepProblem, advance, extreme_point
from lsb_cbf_controller.paper.settings import PRINTED, PaperSettings, parse_settings
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.sim.run import simulate

BOX = Footprint([(0.175, 0.1), (-0.175, 0.1), (-0.175, -0.1), (0.175, -0.1)])
ROBOT = Robot(BOX, 0.8, 0.4, 2.0, 1.5, 5.0, margin=0.01)
ROOM = World((-1, -1, 2.5, 1.5), circles=[(0.8, 0.05, 0.2)])


class Slope:
    """A network whose clearance is `room` at heading 0, and grows by `slope` a radian."""

    def __init__(self, room, slope=0.0):
        self.room, self.slope = room, slope

    def evaluate(self, poses):
        return Clearances(self.room + self.slope * poses[:, 2], np.tile([0, 0, self.slope], (len(poses), 1)))


@pytest.fixture(scope="module")
def problem():
    return OneStepProblem(BOX, PRINTED.position_bound)


def test_in_the_open_the_inputs_are_the_closed_form_of_the_printed_cost(problem):
    # Setting the cost's derivative to zero gives 4 (target - state) + 0.02 λ dd/dyaw.
    solution = problem.solve(np.array([0, 0, 0, 0.5]), np.array([1, 0, 0.2, 0.1]), Slope(50, 0.05), 1000)
    assert solution.inputs == pytest.approx([4 * 0.2 + 0.02 * 1000 * 0.05, 4 * -0.4], abs=1e-4)


def test_the_anchor_stays_in_its_ball_for_two_steps(problem):
    rng, anchor = np.random.default_rng(0), extreme_point(BOX)[None]
    for room, yaw in rng.uniform((0.012, -3), (0.05, 3), (15, 2)):
        states = [np.array([0, 0, 0, 0.1])]
        solution = problem.solve(states[0], np.array([1, 0, yaw, 3]), Slope(room), 0)
        assert solution.feasible
        for inputs in (solution.inputs, (0, 0)):
            states.append(advance(ca.DM(states[-1]), inputs).full().ravel())
            assert np.linalg.norm(Pose(*states[-1][:3]).transform(anchor) - anchor) <= room + 1e-6


@pytest.mark.parametrize(("state", "room"), [((0, 0, 0, 2), 0.01), ((5.5, 0, 0, 0), 1)], ids=["too fast", "out of X"])
def test_a_state_that_no_input_can_save_is_infeasible(problem, state, room):
    assert not problem.solve(np.array(state, float), np.zeros(4), Slope(room), 0).feasible


def drive(settings, goals, model=None, **options):
    navigator = paper_navigator(ROBOT, ROOM, model, settings=settings, **options)
    return simulate(navigator, ROOM, Pose(), goals, time_limit=40)


def test_with_the_printed_target_speed_of_zero_nothing_drives_in_its_place():
    run = drive(parse_settings(["printed", "target_speed=0", "clearance_weight=0"]), [Goal(2, 0)])
    assert run.outcome == "stuck"
    assert np.abs(run.trace[:, 1:3]).max() < 0.01


def test_it_passes_waypoints_and_parks_on_exact_clearance_when_the_model_is_for_another_world():
    run = drive(PaperSettings(), [Goal(0.8, 0.8), Goal(1.6, 0.3, -2.0)], LearnedClearance(model_files()[0]))
    assert run.outcome == "reached"
    assert np.hypot(*(run.trace[:, 1:3] - (0.8, 0.8)).T).min() < 0.1
    assert run.trace[-1, 3] == pytest.approx(-2.0, abs=0.1)
    assert run.learned_share == 0


def test_only_the_guard_keeps_it_off_an_obstacle_that_the_network_misses():
    blind = Slope(1.0)
    blind.fingerprint = ExactClearance(ROOM, BOX).fingerprint
    straight = PaperSettings(target_speed=0.6, route_tolerance=10)
    assert drive(straight, [Goal(2, 0)], blind, guarded=False).outcome == "collided"
    guarded = drive(straight, [Goal(2, 0)], blind)
    assert guarded.outcome == "stuck"
    assert guarded.min_clearance >= ROBOT.margin


@pytest.mark.parametrize("robot", ["rectangle", "cross"])  # The triangle drives in the test of `reproduce`.
def test_with_the_default_settings_it_gets_through_the_maze_on_the_network(robot):
    figures = json.loads(CliRunner().invoke(app, ["run", "--controller=paper", f"--robot={robot}", "--json"]).stdout)
    assert (figures["outcome"], figures["learned_share"]) == ("reached", 1)
    assert figures["min_clearance"] >= 0.01


def test_settings_apply_in_order():
    assert parse_settings(["park=false", "printed"]) == PRINTED
    mended = ["printed", "target_speed=0.3", "clearance_weight=1e2", "park=True", "position_bound=inf"]
    assert parse_settings(mended) == PaperSettings()
    assert PaperSettings().position_bound == math.inf


@pytest.mark.parametrize("text", ["speed=1", "park=2", "target_speed", "target_speed=nan", "clearance_weight=-1"])
def test_a_bad_setting_is_refused_by_name(text):
    with pytest.raises(InputError, match=text.partition("=")[0]):
        parse_settings([text])
