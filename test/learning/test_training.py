import numpy as np
import pytest

from lsb_cbf_controller.clearance.exact import ExactClearance
from lsb_cbf_controller.clearance.learned import LearnedClearance
from lsb_cbf_controller.clearance.source import LocalFeed
from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Goal, Pose, Tolerance
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.learning.evaluation import evaluate_model
from lsb_cbf_controller.learning.training import train_model
from lsb_cbf_controller.navigator import fed_navigator
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.sim.run import simulate


def figures(trained, world, footprint):
    return evaluate_model(LearnedClearance(trained.content), world, footprint, count=20_000).figures()


def test_a_model_trained_on_a_new_world_drives_the_robot_through_it(trained, room, ell):
    navigator = fed_navigator(
        Robot(ell, max_speed=0.8, margin=0.01), room, LocalFeed(LearnedClearance(trained.content))
    )
    run = simulate(navigator, room, Pose(0.5, 0.6, 1.5), [Goal(3.4, 1.9)], tolerance=Tolerance(), time_limit=60)
    assert run.outcome == "reached"
    assert run.min_clearance >= 0.01
    assert run.learned_share > 0.8


def test_training_lowers_the_error_and_the_bound_holds_on_fresh_poses(trained, room, ell, train_steps):
    before, after = figures(train_steps(room, ell, 0), room, ell), figures(trained, room, ell)
    assert after["rmse"] < min(0.7 * before["rmse"], 0.002)
    assert after["share_over_bound"] < 1e-3
    assert after["over_prediction_p99_9"] < after["error_bound"] < 0.02


def test_the_seed_decides_the_file(room, ell, train_steps):
    first, again, other = (train_steps(room, ell, 20, seed=seed, width=8).content for seed in (1, 1, 2))
    assert first == again != other


def test_a_spent_budget_ends_training_with_a_usable_model(room, ell):
    trained = train_model(room, ell, seconds=0.01)
    assert 0 < trained.steps < trained.planned_steps
    assert figures(trained, room, ell)["rmse"] < 0.02


def test_a_large_disc_in_a_world_far_from_the_origin_is_as_accurate_for_its_size(train_steps):
    x, y = 6e5, -5.3e6
    world = World((x, y, x + 30, y + 20), [[(x + 9, y + 4), (x + 20, y + 6), (x + 12, y + 12)]])
    disc = Footprint.disc(1.5)
    assert figures(train_steps(world, disc, 20), world, disc)["rmse"] < 0.01 * disc.radius


def test_an_obstacle_wholly_under_the_body_reads_as_contact(train_steps):
    world, slab = World((-3, -3, 3, 3), circles=[(0, 0, 0.02)]), Footprint([(-1, -0.6), (1, -0.6), (1, 0.6), (-1, 0.6)])
    poses = np.random.default_rng(0).uniform((-0.3, -0.3, -3), (0.3, 0.3, 3), (200, 3))
    assert (ExactClearance(world, slab).evaluate(poses).values < 0).all()
    assert np.mean(LearnedClearance(train_steps(world, slab, 300).content).evaluate(poses).values < 0) > 0.95


@pytest.mark.parametrize(("world", "words"), [(World(), "bounds"), (World((0, 0, 0.2, 0.2)), "fits nowhere")])
def test_a_world_that_cannot_be_learned_is_refused(world, words, ell):
    with pytest.raises(InputError, match=words):
        train_model(world, ell, seconds=10)
