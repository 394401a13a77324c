import os
import subprocess
import sys
from pathlib import Path

import pytest

import lsb_cbf_controller
from lsb_cbf_controller import jit

ONE_KERNEL = """
from lsb_cbf_controller.geometry.planar import length
print(length(3.0, 4.0), sum(length.stats.cache_hits.values()))
"""
KERNELS_THAT_PYTHON_CALLS = """
import ast, inspect, sys
import lsb_cbf_controller.navigator
from lsb_cbf_controller.warm_up import warm_up

warm_up()
called = {}
for module in [module for name, module in sys.modules.items() if name.startswith("lsb_cbf_controller.")]:
    kernels = {name: value for name, value in vars(module).items() if hasattr(value, "py_func")}
    for part in ast.parse(inspect.getsource(module)).body:
        if isinstance(part, (ast.FunctionDef, ast.ClassDef)) and part.name not in kernels:
            names = {getattr(node.func, "id", "") for node in ast.walk(part) if isinstance(node, ast.Call)}
            called |= {(module.__name__, name): kernels[name] for name in names & kernels.keys()}
print(len(called) > 30, [name for name, kernel in called.items() if not kernel.signatures])
"""
A_HARD_TRIP = """
import sys
import numpy as np
from depth import camera
from scenes import *
from lsb_cbf_controller import *
from lsb_cbf_controller.sim.hardware import PRESETS

def compiled():
    ours = [module for name, module in sys.modules.items() if name.startswith("lsb_cbf_controller.")]
    return {(name, signature) for module in ours for name, value in vars(module).items()
            for signature in getattr(value, "signatures", ())}

robot, world = cart(max_speed=1, latency=0.1), World(ROOM, wall_with_door(0.7), [(1, 0, 0.1)])
rigs = [Rig(robot, world, Navigator(robot, told, lidar=True), lidar={}) for told in (None, World(ROOM), world)]
slam, late = room_map([(0, 0, 0.1, 0.1)], unknown=[(0.5, -3, 7, 3)]), cart(max_stall=0.15, max_decel=2)
exploring = Navigator(late, slam, lidar=True, allow_unknown=True)
navigators, lidar = [Navigator(late, slam, lidar=True), exploring, Navigator(late, lidar=True)], Lidar(world)
before = compiled()
for navigator, name in zip(navigators, ("hobby", "industrial", "skid-steer")):
    drive(late, world, [(0, 1, 1), (-1, 0)], ORIGIN, navigator, lidar=lidar, hardware=PRESETS[name], time_limit=8)
for facts in DRIVES.values():
    other = Rig(cart(**facts), world, Navigator(cart(**facts), world))
    other.navigator.follow([(0, 0, 1), (1, 1, 1), (0, 1.5, 2)])
    other.run(4)
    other.navigator.cancel()
    other.run(4)
seen = camera().cloud([(1, -1, 0, 2, 1, 1)]).points
for points in (seen, seen.astype(np.float32), np.asfortranarray(seen), np.broadcast_to(1, (9, 3))):
    rigs[0].navigator.step(0, Pose(0, 0, 0), scan=Cloud(points, (0, 0, 1), Pose(0, 1, 0), 1))
rigs[0].scanned = rear_half
rigs[0].navigator.set_goal(Goal(1, -1.5))
rigs[0].run(3)
for rig in rigs:
    rig.navigator.set_limits(speed_limit=1, margin=0)
    rig.navigator.set_goal([(0, 1), (4, 0, 1)], (1, 1))
    rig.scanned = lambda scan: Scan(scan.ranges.astype(np.float32), -np.pi, scan.angle_increment, 10)
    rig.run(3)
    rig.told = Pose(0, 1, 0).compose
    rig.wheels = lambda _: Twist(0, 0)
    rig.run(12)
    rig.navigator.step(99, Pose(0, 0, 0), Twist(1, 0))
    rig.navigator.set_world(World.from_grid(np.zeros((9, 9)), 1, Pose(-4, -4)))
    rig.navigator.set_goal(Goal(4, 4))
    rig.run(1)
print(len(before) > 30, compiled() - before)
"""


def python(code, **environment):
    path = os.pathsep.join([str(Path(lsb_cbf_controller.__file__).parents[1]), str(Path(__file__).parent)])
    environment = {**os.environ, "PYTHONPATH": path, **environment}
    return subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, check=True)


def test_a_kernel_is_cached_and_a_damaged_entry_is_rebuilt(tmp_path):
    def answer():
        return python(ONE_KERNEL, XDG_CACHE_HOME=str(tmp_path)).stdout.split()

    assert [answer(), answer()] == [["5.0", "0"], ["5.0", "1"]]
    (entry,) = tmp_path.glob("*/*")
    entry.write_bytes(entry.read_bytes()[:-200] + bytes(200))
    assert [answer(), answer()] == [["5.0", "0"], ["5.0", "1"]]


def test_a_new_kernel_can_call_one_that_was_loaded_from_the_cache(tmp_path):
    python(ONE_KERNEL, XDG_CACHE_HOME=str(tmp_path))
    caller = "from lsb_cbf_controller.robot.arcs import travel; print(travel((3.0, 1.0, 4.0)))"
    assert python(ONE_KERNEL + caller, XDG_CACHE_HOME=str(tmp_path)).stdout.split() == ["5.0", "1", "5.0"]


def test_without_a_writable_cache_or_a_c_compiler_it_works_and_says_so(tmp_path):
    (tmp_path / "file").touch()
    done = python(ONE_KERNEL, XDG_CACHE_HOME=str(tmp_path / "file"), PATH=str(tmp_path))
    assert done.stdout.split() == ["5.0", "0"]
    assert "cannot write" in done.stderr


@pytest.mark.parametrize(
    ("changed", "matters"), [("geometry/planar.py", True), ("planning/search/hybrid_astar.py", False)]
)
def test_an_entry_is_keyed_by_the_sources_that_its_kernel_can_reach(monkeypatch, changed, matters):
    digest, sweep, source = jit._reachable_digest.__wrapped__, jit._PACKAGE / "clearance/sweep.py", jit._source
    assert (jit._PACKAGE / changed).is_file()
    before = digest(sweep)
    monkeypatch.setattr(jit, "_source", lambda path: source(path) + "#" * (path == jit._PACKAGE / changed))
    assert (digest(sweep) != before) == matters


def test_cached_kernels_load_without_linear_algebra():
    """A kernel that calls an array method such as `sum` brings in SciPy, which adds a fifth to the start-up."""
    script = (
        "import sys; from lsb_cbf_controller.warm_up import warm_up; warm_up(); print('scipy.linalg' in sys.modules)"
    )
    python(script)
    assert python(script).stdout == "False\n"


def test_warming_up_loads_every_kernel_that_a_navigator_can_call():
    python(KERNELS_THAT_PYTHON_CALLS)  # From the cache, a kernel no longer loads those that it calls itself.
    assert python(KERNELS_THAT_PYTHON_CALLS).stdout.strip() == "True []"


def test_nothing_compiles_once_a_navigator_is_made():
    assert python(A_HARD_TRIP).stdout.strip() == "True set()"
