"""Network layers on torch: (batch, time, ..., channels). Twins of analysis/layers.py.

Every weight is a matrix, which is what the Muon optimiser works on.
"""

from collections.abc import Iterable

import torch
from torch import Tensor, nn
from torch.nn import functional


class DilatedConv1d(nn.Linear):
    def __init__(self, inputs: int, outputs: int, taps: int = 3, dilation: int = 1) -> None:
        super().__init__(taps * inputs, outputs)
        self.taps, self.dilation = taps, dilation

    def forward(self, x: Tensor) -> Tensor:
        kernel = self.weight.view(self.out_features, self.taps, 1, -1).permute(0, 3, 1, 2)
        # Folding time by the dilation leaves a plain convolution, which runs twice as fast.
        steps, spare = x.shape[1], -x.shape[1] % self.dilation
        padded = functional.pad(x, (0, 0) * (x.ndim - 2) + (0, spare)) if spare else x
        image = padded.reshape(len(x), (steps + spare) // self.dilation, -1, x.shape[-1])
        out = functional.conv2d(
            image.permute(0, 3, 1, 2), kernel, self.bias, 1, (self.taps // 2, 0)
        )
        out = out.permute(0, 2, 3, 1).reshape(*padded.shape[:-1], -1)
        return out[:, :steps] if spare else out


class CircularConv(nn.Linear):
    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__(12 * inputs, outputs)

    def forward(self, x: Tensor) -> Tensor:
        kernel = self.weight.view(self.out_features, 12, -1)
        matrix = torch.cat([kernel.roll(pitch, 1).flatten(1) for pitch in range(12)])
        return functional.linear(x.flatten(2), matrix, self.bias.repeat(12)).unflatten(2, (12, -1))


class ResidualBlock(nn.Module):
    def __init__(
        self, width: int, dilation: int, taps: int, dropout: float, mix: type[nn.Linear]
    ) -> None:
        super().__init__()
        self.wide, self.mix = DilatedConv1d(width, width, taps, dilation), mix(width, width)
        self.dropout = dropout
        self.mix.weight.data *= 0.3  # each block starts near the identity

    def forward(self, x: Tensor) -> Tensor:
        return x + self.mix(drop_channels(self.wide(x).relu(), self.dropout * self.training))


def residual_stack(
    width: int,
    dilations: Iterable[int],
    taps: int = 3,
    dropout: float = 0.0,
    mix: type[nn.Linear] = nn.Linear,
) -> nn.Sequential:
    return nn.Sequential(
        *(ResidualBlock(width, dilation, taps, dropout, mix) for dilation in dilations)
    )


def drop_channels(x: Tensor, share: float) -> Tensor:
    if not share:
        return x
    kept = torch.rand(len(x), *[1] * (x.ndim - 2), x.shape[-1]) >= share
    return x * (kept / (1 - share)).to(x.dtype)
