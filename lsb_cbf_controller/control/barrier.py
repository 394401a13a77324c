"""The Local Safety Ball as a barrier function, and the paper's relaxed DHOCBF over it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

GAMMA = 0.1
_SOFTENING = 0.05
"""Radii. Rounds off each norm at the ball's centre, where it has no derivative. It only shrinks the ball."""

Expression = Any
"""A number, or a CasADi expression."""


def ball_barrier(dx: Expression, dy: Expression, dyaw: Expression, lever: Expression, radius: Expression) -> Expression:
    """h = 1 - (‖Δs‖ + lever·|Δθ|) / radius, for a pose that is (dx, dy, dyaw) from the ball's centre.

    No point of the body is further than ‖Δs‖ + lever·|Δθ| from where it is at the centre, so where h ≥ 0 the
    body has used up less than the radius. Dividing by the radius lets one stage's h be set against the next's:
    a corridor that narrows is then no reason to relax the barrier.
    """
    shift = ((dx * dx + dy * dy) / radius**2 + _SOFTENING**2) ** 0.5
    swing = ((lever * dyaw / radius) ** 2 + _SOFTENING**2) ** 0.5
    return 1 - shift - swing


def relaxed(psi: Sequence[Expression], slacks: Sequence[Expression]) -> list[Expression]:
    """The next order of the relaxed DHOCBF along a trajectory: ψ'[k] = ψ[k + 1] - slack[k]·(1 - γ)·ψ[k].

    With slacks ≥ 0 and ψ[0] ≥ 0, ψ' ≥ 0 keeps every ψ ≥ 0: a slack lets the barrier fall faster, never below 0.
    """
    return [psi[k + 1] - slacks[k] * (1 - GAMMA) * psi[k] for k in range(len(psi) - 1)]
