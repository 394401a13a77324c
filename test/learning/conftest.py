"""The room, the robot, and a model trained for them once."""

import pytest
from learning.room import ELL, ROOM

from lsb_cbf_controller.learning.training import train_model


@pytest.fixture(scope="session")
def room():
    return ROOM


@pytest.fixture(scope="session")
def ell():
    return ELL


@pytest.fixture(scope="session")
def train_steps():
    """Trains for a number of steps, not of seconds, so that a loaded machine gives the same model."""

    def train(world, footprint, steps, **options):
        calls = iter(range(steps))

        def progress(stage, share):
            return share < 0.03 if stage == "labelling" else next(calls, None) is not None

        return train_model(world, footprint, seconds=1e6, progress=progress, **options)

    return train


@pytest.fixture(scope="session")
def trained(room, ell, train_steps):
    return train_steps(room, ell, 600)
