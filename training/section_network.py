"""The torch twin of analysis/sections/neural/network.py. It takes one song at a time."""

import torch
from torch import Tensor, nn

from hookline.analysis.result import LABELS
from hookline.analysis.sections.neural.network import HEADS, OPENING, ROUNDS
from training.layers import drop_channels, residual_stack

WIDTH, PAIR_WIDTH = 64, 16
DROPOUT = 0.3


class Round(nn.Module):
    def __init__(self, pair_dilations: tuple[int, ...], time_dilations: tuple[int, ...]) -> None:
        super().__init__()
        self.rows, self.columns = nn.Linear(WIDTH, PAIR_WIDTH), nn.Linear(WIDTH, PAIR_WIDTH)
        self.rows.weight.data *= 0.2
        self.columns.weight.data *= 0.2
        self.pair_blocks = residual_stack(PAIR_WIDTH, pair_dilations)
        self.attend, self.values = nn.Linear(PAIR_WIDTH, HEADS), nn.Linear(WIDTH, WIDTH)
        self.merge = nn.Linear(2 * WIDTH + 2 * HEADS, WIDTH)
        self.time_blocks = residual_stack(WIDTH, time_dilations, dropout=DROPOUT)

    def forward(self, x: Tensor, pairs: Tensor) -> tuple[Tensor, Tensor]:
        count = x.shape[1]
        pairs = pairs + self.rows(x)[:, :, None] + _by_lag(self.columns(x))
        pairs = self.pair_blocks(pairs)
        logits = _by_half_bar(
            (self.attend.weight @ pairs.flatten(0, 2).T).view(HEADS, count, count)
        )
        values = self.values(x).view(count, HEADS, -1).transpose(0, 1)
        repeats = ((3 * logits).softmax(2) @ values).transpose(0, 1).reshape(count, -1)
        logits = logits + self.attend.bias[:, None, None].to(logits.dtype)
        summary = [repeats, logits.max(2).values.T, logits.relu().mean(2).T * 4]
        x = x + self.merge(torch.cat([*summary, x[0].mean(0).expand(count, -1)], 1))
        return self.time_blocks(x), pairs


class SectionNetwork(nn.Module):
    def __init__(self, time_features: int, pair_features: int) -> None:
        super().__init__()
        self.half_bars, self.pairs = (
            nn.Linear(time_features, WIDTH),
            nn.Linear(pair_features, PAIR_WIDTH),
        )
        self.opening = residual_stack(WIDTH, OPENING, dropout=DROPOUT)
        self.rounds = nn.ModuleList(Round(*dilations) for dilations in ROUNDS)
        self.last, self.embedding = nn.Linear(WIDTH, len(LABELS) + 2), nn.Linear(WIDTH, 16)
        self.same = nn.Linear(PAIR_WIDTH, 1)

    def forward(self, half_bars: Tensor, pairs: Tensor) -> tuple[Tensor, Tensor]:
        x = self.opening(self.half_bars(drop_channels(half_bars, 0.15 * self.training)))
        pairs = self.pairs(pairs)
        for turn in self.rounds:
            x, pairs = turn(x, pairs)
        embedding, same = self.embedding(x), _by_half_bar(self.same(pairs)[..., 0])
        return self.last(x).float(), (same + same.mT + embedding @ embedding.mT / 8).float()


def _by_lag(x: Tensor) -> Tensor:
    """[0, i, lag] is x[0, (i + lag) % n]."""
    count = x.shape[1]
    rows = (torch.arange(count)[:, None] + torch.arange(count)) % count
    return _TimeLagGather.apply(x, rows)


class _TimeLagGather(torch.autograd.Function):
    """Indexing, with a gradient many times faster than the general one."""

    @staticmethod
    def forward(context: torch.autograd.function.FunctionCtx, x: Tensor, rows: Tensor) -> Tensor:
        return x[0].index_select(0, rows.flatten()).view(1, *rows.shape, -1)

    @staticmethod
    def backward(
        context: torch.autograd.function.FunctionCtx, slope: Tensor
    ) -> tuple[Tensor, None]:
        count = slope.shape[1]
        return slope.flatten(0, 2).index_select(0, _square(count)).view(slope.shape).sum(1), None


def _square(count: int) -> Tensor:
    rows = torch.arange(count)[:, None]
    return (rows * count + (torch.arange(count) - rows) % count).flatten()


def _by_half_bar(pairs: Tensor) -> Tensor:
    """[..., i, j] from [..., i, lag]."""
    return (
        pairs.flatten(1).gather(1, _square(pairs.shape[1]).expand(len(pairs), -1)).view(pairs.shape)
    )
