import casadi as ca
import numpy as np
import pytest
from scenes import cart

from lsb_cbf_controller.control import nlp
from lsb_cbf_controller.robot.controls import ControlUnits

UNITS = ControlUnits(cart())


def sidestepped(offset, radius):
    """Straight ahead at a tenth of a reach a tick, with the reference `offset` reaches to the left of the balls."""
    problem = nlp.Nlp(UNITS, lever=1.0)
    problem.stages[:] = 0
    problem.stages[:, [nlp.REFERENCE, nlp.CENTRE]] = 0.1 * np.arange(1, nlp.HORIZON + 1)[:, None]
    problem.stages[:, [nlp.REFERENCE + 1, nlp.CONTROLS, nlp.HEADING_BACK, nlp.RADIUS]] = offset, 0.1, 1.5, radius
    problem.guess[:] = (0.1, 0.0)
    for bounds, values in zip(problem.bounds, ((0.0, -0.08), (0.12, 0.08), -0.01, 0.01), strict=True):
        bounds[:] = values
    return problem


@pytest.mark.parametrize(
    ("offset", "radius"), [(0.0, 0.5), (0.02, 0.5), (0.1, 1.0), (0.03, 0.1), (0.05, 0.03), (0.2, 0.03)]
)
def test_the_few_sqp_steps_land_near_ipopts_optimum(offset, radius):
    problem = sidestepped(offset, radius)
    quiet = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes"}}
    ipopt = ca.nlpsol("oracle", "ipopt", nlp.formulate(UNITS, nlp.HORIZON)[0], quiet)
    best = ipopt(**problem.inputs)["x"].full()[: 2 * nlp.HORIZON].reshape(-1, 2)
    assert ipopt.stats()["success"]
    assert problem.solve() == pytest.approx(best, abs=3e-3)


def test_small_balls_hold_the_plan_back_from_a_reference_outside_them():
    free, held = (abs(sidestepped(0.2, radius).solve()[:, 1].cumsum()).max() for radius in (2.0, 0.03))
    assert held < 0.04 < 0.15 < free
