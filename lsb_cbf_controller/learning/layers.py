"""Layers that torch lacks."""

from __future__ import annotations

from torch import Tensor, nn


class Residual(nn.Module):
    """`body(x) + skip(x)`, where the skip is the identity unless given."""

    def __init__(self, body: nn.Module, skip: nn.Module | None = None) -> None:
        super().__init__()
        self.body, self.skip = body, nn.Identity() if skip is None else skip

    def forward(self, x: Tensor) -> Tensor:
        total: Tensor = self.body(x) + self.skip(x)
        return total
