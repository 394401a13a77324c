import math

import numpy as np
import pytest
import shapely
from scenes import box, cart, random_footprint

from lsb_cbf_controller import Footprint, InputError, Pose, World
from lsb_cbf_controller.clearance.fingerprint import fingerprint
from lsb_cbf_controller.geometry.pose import OmniTwist
from lsb_cbf_controller.robot.arcs import advance, arc_between


@pytest.mark.parametrize("seed", range(5))
def test_poses_form_a_group_and_arcs_add_up(seed):
    rng = np.random.default_rng(seed)
    a, b, c = (Pose(*rng.uniform(-3, 3, 3)) for _ in range(3))
    twist = OmniTwist(*rng.uniform(-2, 2, 3))
    assert a.compose(b).compose(c) == pytest.approx(a.compose(b.compose(c)))
    assert a.compose(a.inverse()) == pytest.approx(Pose(), abs=1e-12)
    assert a.advance(twist, 0.3).advance(twist, 0.4) == pytest.approx(a.advance(twist, 0.7))
    velocity = np.divide(Pose().advance(twist, 1e-7), 1e-7)
    assert velocity == pytest.approx((twist.v, twist.vy, twist.omega), abs=1e-5)
    assert advance((*a,), (*twist,))[:2] == pytest.approx(a.advance(twist, 1)[:2])
    assert arc_between((*a,), advance((*a,), (*twist,))) == pytest.approx(twist, abs=1e-12)


def test_winding_closing_and_order_do_not_change_the_geometry():
    corners, other = box(1, 1, 2, 2), box(3, 0, 4, 1)
    retyped = np.vstack([np.roll(corners, 1, axis=0)[::-1], corners[2:3]])
    plain = fingerprint(World((0, 0, 5, 5), [corners, other]), Footprint(corners))
    assert fingerprint(World((0, 0, 5, 5), [other, retyped]), Footprint(retyped)) == plain
    assert fingerprint(World((0, 0, 5, 5), [corners, other + 0.001]), Footprint(corners)) != plain


@pytest.mark.parametrize("seed", range(20))
def test_the_core_lies_inside_the_body(seed):
    rng = np.random.default_rng(seed)
    footprint = Footprint(random_footprint(rng).outline * (1, rng.uniform(0.02, 1)))
    x, y, radius = footprint.core
    assert radius > 0
    assert shapely.Polygon(footprint.vertices).contains(shapely.Point(x, y).buffer(radius * 0.999))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Footprint([[0, 0], [1, 1], [1, 0], [0, 1]]), "crosses"),
        (lambda: Footprint([[0, 0], [1, 0], [0, 0]]), "at least 3"),
        (lambda: Footprint([[0, 0], [1, 0], [0, math.nan]]), "finite"),
        (lambda: Footprint(box(-350, -250, 350, 250)), "in metres"),
        (lambda: Footprint.disc(0), "above 0"),
        (lambda: cart(max_accel=-1), "max_accel"),
        (lambda: World((0, 0, -1, 1)), "bounds"),
        (lambda: World((0, 0, 1, 1), circles=[(0, 0, -1)]), "no circle"),
        (lambda: World((0, 0, 1, 1), [box(-1, -1, 2, 2)]), "free space"),
        (lambda: World.from_grid([[100, -1]], 0.1), "no free cell"),
    ],
)
def test_what_is_no_shape_is_named(make, words):
    with pytest.raises(InputError, match=words):
        make()
