"""Small worlds for the core's tests, and Shapely as the judge of what happens in them."""

from concurrent.futures import Executor, Future
from dataclasses import replace

import numpy as np
import shapely

from lsb_cbf_controller import Footprint, Goal, Navigator, Pose, Robot, World
from lsb_cbf_controller.estimation.estimator import Estimator
from lsb_cbf_controller.geometry.grid import FREE, OCCUPIED, UNKNOWN
from lsb_cbf_controller.geometry.pose import REST, TICK, OmniTwist
from lsb_cbf_controller.perception.surroundings import Surroundings
from lsb_cbf_controller.sim.base import SimulatedBase
from lsb_cbf_controller.sim.generator import random_outline
from lsb_cbf_controller.sim.lidar import Lidar
from lsb_cbf_controller.sim.movers import ScriptedMover
from lsb_cbf_controller.sim.run import simulate

ORIGIN = Pose()
ROOM = (-2, -2, 6, 2)
DRIVES = {
    "differential": {},
    "omni": {"drive": "omni", "max_side_speed": 0.6},
    "car": {"drive": "car", "min_turning_radius": 0.7, "steering_time": 0.4},
}
"""What makes a robot of each drive."""


def box(xmin, ymin, xmax, ymax):
    return np.array([[xmin, ymin], [xmax, ymin], [xmax, ymax], [xmin, ymax]], float)


def cart(outline=None, **facts):
    """By default a 0.7 by 0.5 m box."""
    footprint = Footprint(box(-0.35, -0.25, 0.35, 0.25) if outline is None else outline)
    return replace(Robot(footprint, 0.9, 0.4, 1.6, 1.1, 3.0, margin=0.015), **facts)


def wall_with_door(width, x=2.0, thickness=0.1):
    return [box(x, width / 2, x + thickness, 30), box(x, -30, x + thickness, -width / 2)]


def room_map(occupied=(), unknown=(), frame=ORIGIN):
    """ROOM in 5 cm cells, with its wall, and with these rectangles (xmin, ymin, xmax, ymax), all moved to `frame`."""
    x, y = np.meshgrid(np.arange(-2.075, 6.1, 0.05), np.arange(-2.075, 2.1, 0.05))
    cells = np.full(x.shape, OCCUPIED)
    for value, rectangles in ((FREE, [ROOM]), (OCCUPIED, occupied), (UNKNOWN, unknown)):
        for xmin, ymin, xmax, ymax in rectangles:
            cells[(xmin < x) & (x < xmax) & (ymin < y) & (y < ymax)] = value
    return World.from_grid(cells, 0.05, frame.compose(Pose(-2.1, -2.1)))


def front_half(scan):
    return replace(scan, ranges=scan.ranges[180:541], angle_min=-np.pi / 2)


def rear_half(scan):
    ranges = np.roll(scan.ranges, 180)[:361]
    return replace(scan, ranges=ranges, angle_min=-np.pi / 2, mount=Pose(0, 0, np.pi))


def random_world(rng):
    polygons = [random_outline(rng, 0.7) + rng.uniform(0, 5, 2) for _ in range(10)]
    return World((0, 0, 5, 5), polygons, np.column_stack([rng.uniform(0, 5, (8, 2)), rng.uniform(0.005, 0.3, 8)]))


def random_footprint(rng):
    if rng.random() < 0.25:
        return Footprint.disc(rng.uniform(0.05, 0.3))
    return Footprint(random_outline(rng, 0.35) + rng.uniform(-0.15, 0.15, 2))


def oracle(world, footprint, poses):
    """Clearance at poses by Shapely; 0 or less in contact."""
    solids = [shapely.Polygon(corners) for corners in world.polygons]
    if world.grid is not None:
        (rows, columns), size = np.nonzero(world.grid.cells), world.grid.resolution
        cells = shapely.box(columns * size, rows * size, (columns + 1) * size, (rows + 1) * size)
        solids += list(shapely.transform(cells, world.grid.origin.transform))
    inside = shapely.box(*world.extent) if world.grid is None else shapely.Polygon(world.grid.corners())
    solids.append(inside.buffer(100).difference(inside))
    outlines = [Pose(*pose).transform(footprint.vertices) for pose in poses]
    bodies = shapely.points(np.array(outlines)[:, 0]) if footprint.radius else shapely.polygons(outlines)
    gaps = [shapely.distance(bodies, solid) for solid in solids]
    gaps += [shapely.distance(bodies, shapely.Point(x, y)) - radius for x, y, radius in world.circles]
    return np.min(gaps, axis=0) - footprint.radius


def poses_along(pose, twists, samples):
    """So many poses in each tick of the twists."""
    poses = [pose]
    for twist in twists:
        poses += [poses[-1].advance(OmniTwist(*twist), TICK * (k + 1) / samples) for k in range(samples)]
    return poses


def drive(robot, world, goals, start=ORIGIN, navigator=None, **options):
    goals = [Goal(*goal) for goal in goals]
    return simulate(navigator or Navigator(robot, world), world, start, goals, **{"time_limit": 90, **options})


def walker(*path, radius=0.25, legs=True):
    """Someone on a path of (t, x, y)."""
    return ScriptedMover(Footprint.disc(radius), path, legs=legs)


def drive_among(movers, world, goal, robot=None, navigator=None, **options):
    robot = robot or cart(margin=0.03)
    navigator = navigator or Navigator(robot, world, lidar=True)
    return drive(robot, world, [goal], ORIGIN, navigator, movers=movers, **{"lidar": Lidar(world), **options})


def assert_arrives(run, robot, world):
    """At the goal, at rest, and outside the margin all the way by the oracle's account too."""
    assert run.outcome == "reached", run.reason
    assert np.hypot(*(run.trace[-1, 1:3] - run.goals[-1][:2])) <= 0.05
    assert not run.trace[-1, 4:].any()
    clearances = oracle(world, robot.footprint, run.trace[:, 1:4])
    floor = robot.margin if clearances[0] > 2 * robot.margin else min(robot.margin, clearances[0] / 2)
    assert min(clearances.min(), run.min_clearance) >= floor - 1e-9
    assert run.min_clearance > 0


class Rig:
    """A navigator on a simulated base, a tick at a time, in a world that the test can change."""

    def __init__(self, robot, truth, navigator, start=ORIGIN, lidar=None):
        """`lidar` holds the arguments for one, if there is to be one."""
        self.robot, self.navigator, self.steps, self._lidar_arguments = robot, navigator, [], lidar
        self.base = SimulatedBase(robot, truth, start)
        self.change(truth)
        self.told = self.scanned = self.wheels = lambda value: value

    def change(self, truth):
        pose, twist = self.base.pose, self.base.twist
        self.base = SimulatedBase(self.robot, truth, pose)
        self.base.twist = twist
        self._lidar = None if self._lidar_arguments is None else Lidar(truth, **self._lidar_arguments)

    @property
    def now(self):
        return len(self.steps) * TICK

    def apply(self, step):
        self.steps.append(step)
        self.base.command(self.wheels(step.command))
        self.base.advance(TICK)
        assert not self.base.collided
        return step

    def tick(self):
        scan = self._lidar and self.scanned(self._lidar.scan(self.base.pose))
        return self.apply(self.navigator.step(self.now, self.told(self.base.pose), self.base.twist, scan))

    def run(self, seconds=90, until=lambda step: False):
        """The step that ends the goal, meets the condition or uses up the time."""
        for _ in range(round(seconds / TICK)):
            step = self.tick()
            if not step.state.active or until(step):
                break
        return step


def set_off(truth, told, goal, robot=None, start=ORIGIN, allow_unknown=False, **lidar):
    """A robot with a lidar, which is `told` a map or None, and has been given a goal."""
    robot = robot or cart(margin=0.03)
    rig = Rig(robot, truth, Navigator(robot, told, lidar=True, allow_unknown=allow_unknown), start, lidar)
    rig.navigator.set_goal(Goal(*goal))
    return rig


def assert_within_limits(rig):
    assert_drivable(rig.robot, [REST, *(step.command for step in rig.steps)])


def assert_drivable(robot, twists):
    """Twists, a tick each, keep all that the robot's file states. A car's wheels begin straight."""
    v, omega, vy = np.array([OmniTwist(*twist) for twist in twists]).T
    assert -robot.max_reverse_speed - 1e-9 <= v.min() <= v.max() <= robot.max_speed + 1e-9
    assert np.abs(vy).max() <= (robot.max_side_speed or 0) + 1e-9
    assert np.abs(omega).max() <= robot.max_turn_rate + 1e-9
    assert np.abs(np.diff(omega)).max() <= robot.max_turn_accel * TICK + 1e-9
    for before, after in ((speed[:-1], speed[1:]) for speed in (v, vy)):
        lost = np.clip(np.sign(before) * (before - after), 0, np.abs(before))
        gained = np.abs(after - before) - lost
        assert (lost / (robot.max_decel or robot.max_accel) + gained / robot.max_accel <= TICK + 1e-9).all()
    if robot.min_turning_radius:
        assert (np.abs(omega) * robot.min_turning_radius <= np.abs(v) + 1e-9).all()
        lock, step = 0.0, TICK / robot.steering_time
        for speed, turn in zip(v, omega, strict=True):
            asked = turn / speed * robot.min_turning_radius if speed else np.clip(0, lock - step, lock + step)
            assert abs(asked - lock) <= step + 1e-6
            lock = asked


class Slow(Executor):
    """Holds each job until the test lets it finish."""

    def __init__(self):
        self.jobs = []

    def submit(self, fn, /, *args, **kwargs):
        self.jobs.append((Future(), lambda: fn(*args, **kwargs)))
        return self.jobs[-1][0]

    def finish(self):
        for future, work in self.jobs:
            if not future.done():
                future.set_result(work())


class Senses:
    """Estimation and perception alone, a tick at a time. The poses that it is given are its odometry too."""

    def __init__(self, world=None, robot=None):
        robot = robot or cart()
        self.known, self._estimator, self._ticks = Surroundings(robot, world, lidar=True), Estimator(robot), 0

    def see(self, pose, *scans, odometry=None):
        """The pose to drive by."""
        self._ticks += 1
        estimate = self._estimator.update(self._ticks * TICK, pose, None, odometry or pose, has_goal=False)
        return self.known.update(estimate._replace(pose=pose, noise=0.0), scans).pose

    @property
    def confirmed(self):
        """Rows of x, y and radius."""
        return _discs(self.known.obstacles.scanned)

    @property
    def suspected(self):
        """The same, with the points that no later scan has confirmed."""
        return _discs(self.known.obstacles.suspected[len(self.known.chart.world.tree) :])


def _discs(tree):
    return tree[tree[:, -1] == 0][:, [0, 1, 4]]
