"""What training and exporting ask of a network."""

from __future__ import annotations

from abc import ABC, abstractmethod

from torch import Tensor, nn

from lsb_cbf_controller.learning.graph import Graph


class ClearanceNetwork(nn.Module, ABC):
    """Poses to clearances, in a fixed part that runs once a pose and a part that learns."""

    @abstractmethod
    def features(self, poses: Tensor) -> Tensor:
        """The fixed part: a row for each of the poses (n, 3; float64, map frame)."""

    @abstractmethod
    def clearances(self, features: Tensor) -> Tensor:
        """Metres (n,)."""

    @abstractmethod
    def loss(self, features: Tensor, labels: Tensor) -> Tensor:
        """What training lowers, for labels (n,) in metres."""

    @abstractmethod
    def add_to(self, graph: Graph, poses: str) -> tuple[str, str]:
        """The arithmetic of `forward`, then the chain rule: the clearances (n, 1) and their gradients (n, 3)."""

    @property
    def metadata(self) -> dict[str, str]:
        """What its file has to say beyond any model's."""
        return {}

    @property
    def weight_bytes(self) -> int:
        """The size of what is learned."""
        return sum(weights.nbytes for weights in self.parameters())

    def forward(self, poses: Tensor) -> Tensor:
        return self.clearances(self.features(poses))
