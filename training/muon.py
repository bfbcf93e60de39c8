"""The Muon optimiser, with matrices of one shape handled together.

torch's own takes them one by one, which costs as much as a whole step of networks this small.
"""

from collections import defaultdict
from typing import Any

import torch
from torch import Tensor, nn

MOMENTUM = 0.95


class Muon(torch.optim.Optimizer):
    def __init__(self, matrices: list[nn.Parameter], rate: float, decay: float) -> None:
        super().__init__(matrices, {"lr": rate, "decay": decay})
        shapes = defaultdict(list)
        for matrix in matrices:
            shapes[matrix.shape].append(matrix)
        self.batches = [(batch, torch.zeros(len(batch), *shape)) for shape, batch in shapes.items()]

    @torch.no_grad()
    def step(self, closure: Any = None) -> Any:
        rate, decay = self.param_groups[0]["lr"], self.param_groups[0]["decay"]
        for batch, velocity in self.batches:
            slopes = torch.stack([torch.zeros_like(m) if m.grad is None else m.grad for m in batch])
            velocity.lerp_(slopes, 1 - MOMENTUM)
            moves = _orthogonalised(slopes.lerp(velocity, MOMENTUM))
            size = 0.2 * max(moves.shape[1:]) ** 0.5  # matches the size of Adam's steps
            for matrix, move in zip(batch, moves, strict=True):
                matrix.mul_(1 - rate * decay).add_(move, alpha=-rate * size)


def _orthogonalised(x: Tensor) -> Tensor:
    """Five Newton-Schulz steps bring every singular value near 1."""
    if x.shape[1] > x.shape[2]:
        return _orthogonalised(x.mT).mT
    x = x / (x.norm(dim=(1, 2), keepdim=True) + 1e-12)
    for _ in range(5):
        gram = x @ x.mT
        x = 3.4445 * x + (2.0315 * gram @ gram - 4.7750 * gram) @ x
    return x
