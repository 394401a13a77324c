"""Which tests `--quick` leaves out, and which start first. A test that neither list names is a quick one."""

import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).parent

HEAVY_PACKAGES = ("rclpy", "torch", "playwright")
NOT_QUICK = (
    # ROS, and a browser for the viewer
    "nodes",
    "released/test_ros.py",
    "test_installs.py",
    # torch
    "cli/test_train.py",
    "learning",
    "paper/test_network.py",
    "test_benchmarks.py",
)
LONGEST_FIRST = (
    "test_installs.py",
    "test_benchmarks.py",
    "nodes",
    "cli/test_train.py",
    "learning",
    "paper/test_controller.py",
    "cli/test_reproduce.py",
    "planning",
    "perception",
    "files/test_limits.py",
)
"""A worker takes a whole file at a time, so a long one that starts late leaves the others idle."""


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="only the tests that need no ROS, torch or browser")


def pytest_configure(config):
    if gone := [name for name in NOT_QUICK + LONGEST_FIRST if not (TESTS / name).exists()]:
        raise pytest.UsageError(f"test/conftest.py lists what does not exist: {', '.join(gone)}")
    if config.getoption("quick"):
        sys.meta_path.insert(0, NoHeavyPackages)


def pytest_ignore_collect(collection_path, config):
    if config.getoption("quick") and any(collection_path.is_relative_to(TESTS / name) for name in NOT_QUICK):
        return True
    return None


def pytest_collection_modifyitems(items):
    def rank(item):
        ranks = (rank for rank, name in enumerate(LONGEST_FIRST) if item.path.is_relative_to(TESTS / name))
        return next(ranks, len(LONGEST_FIRST))

    items.sort(key=rank)


class NoHeavyPackages:
    """Makes a test that belongs in NOT_QUICK fail, and say so."""

    @staticmethod
    def find_spec(name, path=None, target=None):
        if name in HEAVY_PACKAGES:
            raise ModuleNotFoundError(f"a quick test imports {name}; add its file to NOT_QUICK in test/conftest.py")
