"""Kernels for points, segments and arcs."""

from __future__ import annotations

import math

from lsb_cbf_controller.geometry.pose import Array, Triple
from lsb_cbf_controller.jit import kernel


@kernel
def length(x: float, y: float) -> float:
    """`math.hypot` without its care for overflow, which costs five times the square root."""
    return math.sqrt(x * x + y * y)


@kernel
def clipped(value: float, low: float, high: float) -> float:
    """The nearest number in a range."""
    return min(max(value, low), high)


@kernel
def wrapped(angle: float) -> float:
    """The same angle in [-pi, pi)."""
    return angle - math.tau * math.floor(angle / math.tau + 0.5)


@kernel
def into(x: float, y: float, cos: float, sin: float) -> tuple[float, float]:
    """A vector in a frame that is turned by the given angle."""
    return cos * x + sin * y, cos * y - sin * x


@kernel
def foot(px: float, py: float, ax: float, ay: float, bx: float, by: float) -> Triple:
    """The vector to p from the nearest point of the segment a-b, and how far along the segment that is (0 to 1)."""
    ex, ey = bx - ax, by - ay
    along, squared = (px - ax) * ex + (py - ay) * ey, ex * ex + ey * ey
    if along <= 0:
        return px - ax, py - ay, 0.0
    if along >= squared:
        return px - bx, py - by, 1.0
    share = along / squared
    return px - ax - share * ex, py - ay - share * ey, share


@kernel
def crosses(ax: float, ay: float, bx: float, by: float, cx: float, cy: float, dx: float, dy: float) -> bool:
    """Whether the segments a-b and c-d cross at a point inside both."""
    ex, ey, fx, fy = bx - ax, by - ay, dx - cx, dy - cy
    if (ex * (cy - ay) - ey * (cx - ax)) * (ex * (dy - ay) - ey * (dx - ax)) >= 0:
        return False
    if (fx * (ay - cy) - fy * (ax - cx)) * (fx * (by - cy) - fy * (bx - cx)) >= 0:
        return False
    # Rounding can put collinear segments on both sides of each other, however far apart they are.
    return abs(ax + bx - cx - dx) <= abs(ex) + abs(fx) and abs(ay + by - cy - dy) <= abs(ey) + abs(fy)


@kernel
def nearest_ends(ax: float, ay: float, bx: float, by: float, cx: float, cy: float, dx: float, dy: float) -> Triple:
    """The shortest vector to a-b from c-d that starts or ends at an end, and how far along a-b it lands.

    Unless the segments cross, it is the shortest of all.
    """
    x, y, _ = foot(ax, ay, cx, cy, dx, dy)
    share = 0.0
    u, v, _ = foot(bx, by, cx, cy, dx, dy)
    if u * u + v * v < x * x + y * y:
        x, y, share = u, v, 1.0
    u, v, along = foot(cx, cy, ax, ay, bx, by)
    if u * u + v * v < x * x + y * y:
        x, y, share = -u, -v, along
    u, v, along = foot(dx, dy, ax, ay, bx, by)
    if u * u + v * v < x * x + y * y:
        x, y, share = -u, -v, along
    return x, y, share


@kernel
def box_gap_squared(x: float, y: float, half_x: float, half_y: float) -> float:
    """Squared distance from a point to a box around the origin."""
    u, v = max(abs(x) - half_x, 0.0), max(abs(y) - half_y, 0.0)
    return u * u + v * v


@kernel
def put(rows: Array, k: int, values: tuple[float, ...]) -> None:
    """Write the first columns of a row. Assigning a tuple to a slice takes far longer to compile."""
    for column, value in enumerate(values):
        rows[k, column] = value
