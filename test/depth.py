"""Depth sensors that look at boxes on a floor. They share no code with the package."""

import numpy as np

from lsb_cbf_controller import Cloud


def walls(xmin, ymin, xmax, ymax, height=2.5):
    """Boxes are (xmin, ymin, zmin, xmax, ymax, zmax)."""
    sides = [(xmin - 1, ymin, xmin, ymax), (xmax, ymin, xmax + 1, ymax)]
    sides += [(xmin, ymin - 1, xmax, ymin), (xmin, ymax, xmax, ymax + 1)]
    return [(a, b, 0, c, d, height) for a, b, c, d in sides]


def _turned(axis, angle):
    matrix, (a, b) = np.eye(3), [(1, 2), (2, 0), (0, 1)][axis]
    matrix[[a, a, b, b], [a, b, a, b]] = np.cos(angle), -np.sin(angle), np.sin(angle), np.cos(angle)
    return matrix


class Sensor:
    """`noise` is the depth's standard deviation at 1 m, and grows with its square. It is really pitched down by
    `pitch` degrees more than it says. `flying` is the share of the pixels at an edge that fall between both sides.
    """

    def __init__(self, rays, place, *, nearest=0.3, farthest=8.0, noise=0.0, pitch=0.0, flying=0.0):
        self.rays, self.place, self.shape = rays.reshape(-1, 3), np.array(place, float), rays.shape[:2]
        self.limits, self.noise, self.flying = (nearest, farthest), noise, flying
        self.true_rays, self.rng = self.rays @ _turned(1, np.radians(pitch)).T, np.random.default_rng(0)

    def cloud(self, boxes, pose=(0, 0, 0), **more):
        heading = _turned(2, pose[2])
        origin = heading @ self.place + (pose[0], pose[1], 0)
        inverse = (1 / (heading @ self.true_rays.T + 1e-12)).astype(np.float32)
        depths = np.where(inverse[2] < 0, -origin[2] * inverse[2], np.inf)
        for box in boxes:
            first, second = (np.float32(corner - origin)[:, None] * inverse for corner in (box[:3], box[3:]))
            enters, leaves = np.minimum(first, second).max(axis=0), np.maximum(first, second).min(axis=0)
            depths = np.where((enters > 0) & (enters <= leaves), np.minimum(depths, enters), depths)
        depths = np.where((self.limits[0] < depths) & (depths < self.limits[1]), depths, np.nan)
        if self.flying:
            step = np.roll(depths, 1) - depths
            flies = (np.abs(step) > 0.3) & (self.rng.random(len(step)) < self.flying)
            depths = np.where(flies, depths + step * self.rng.random(len(step)), depths)
        depths = depths + self.noise * depths**2 * self.rng.standard_normal(len(depths))
        return Cloud(self.place + self.rays * depths[:, None], tuple(self.place), **more)


def camera(place=(0.3, 0, 0.4), pixels=(128, 80), down=0.0, **flaws):
    """87° by 58°, looking ahead and `down` degrees."""
    left, up = np.meshgrid(np.linspace(-0.95, 0.95, pixels[0]), np.linspace(-0.55, 0.55, pixels[1]))
    rays = np.stack([np.ones_like(left), left, up], axis=-1) @ _turned(1, np.radians(down)).T
    return Sensor(rays / np.linalg.norm(rays, axis=-1, keepdims=True), place, **flaws)


def ring_lidar(place=(0, 0, 0.5), **flaws):
    """16 rings, 2° apart, all round."""
    bearing, up = np.meshgrid(np.radians(np.arange(0.1, 360, 0.6)), np.radians(np.arange(-15, 16, 2)))
    rays = np.stack([np.cos(up) * np.cos(bearing), np.cos(up) * np.sin(bearing), np.sin(up)], axis=-1)
    return Sensor(rays, place, **{"farthest": 30, **flaws})
