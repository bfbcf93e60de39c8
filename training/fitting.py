"""What every training command shares: its arguments, the loop, and saving the result."""

import argparse
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np
import torch
from torch import Tensor, nn

from training.muon import Muon

ROOT = Path(__file__).resolve().parent.parent
MODELS = ROOT / "assets" / "models"
REFERENCES = ROOT / "tests" / "analysis" / "references"
T = TypeVar("T")


def arguments(description: str | None, steps: int) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="holds billboard-train/ and rwc/")
    parser.add_argument("--cache", type=Path, default=ROOT / "build" / "renderings")
    parser.add_argument("--steps", type=int, default=steps)
    parser.add_argument("--seed", type=int, default=0)
    return parser


def seeded(seed: int) -> np.random.Generator:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(seed)
    return np.random.default_rng(seed)


def outside_fold(items: Sequence[T], fold: int, folds: int) -> list[T]:
    """Item i is in fold i % folds."""
    return [item for index, item in enumerate(items) if index % folds != fold]


def fit(
    network: nn.Module,
    batch_loss: Callable[[], Tensor],
    steps: int,
    rate: float = 3e-3,
    decay: float = 0.05,
) -> None:
    """Muon for the matrices and AdamW for the rest; the rate warms up, then falls to zero."""
    matrices = [p for p in network.parameters() if p.ndim == 2 and min(p.shape) >= 16]
    rest = [p for p in network.parameters() if not any(p is matrix for matrix in matrices)]
    optimisers = [
        Muon(matrices, rate, decay),
        torch.optim.AdamW(rest, rate, weight_decay=0.0, fused=True),
    ]
    halve = torch.cpu._is_avx512_bf16_supported()  # twice as fast there, far slower elsewhere
    began, losses = time.process_time(), []
    network.train()
    for step in range(1, steps + 1):
        with torch.autocast("cpu", torch.bfloat16, enabled=halve):
            loss = batch_loss()
        network.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = rate * min(step / 60, 1, 1.3 * (1 - step / steps))
            optimiser.step()
        losses.append(loss.item())
        if step % max(1, steps // 10) == 0:
            print(f"step {step}: loss {np.mean(losses):.3f}, {time.process_time() - began:.0f} s")
            losses.clear()
    network.eval()


def batched(examples: Sequence[Sequence[np.ndarray]]) -> list[Tensor]:
    return [torch.from_numpy(np.stack(field)) for field in zip(*examples, strict=True)]


def weights_of(network: nn.Module) -> dict[str, np.ndarray]:
    """Returns them in half precision, and rounds the network too, to match what is saved."""
    network.half().float()
    return {key: value.numpy().astype(np.float16) for key, value in network.state_dict().items()}


def ensemble_weights(networks: Sequence[nn.Module]) -> dict[str, np.ndarray]:
    return {
        f"members.{index}.{key}": array
        for index, network in enumerate(networks)
        for key, array in weights_of(network).items()
    }


def save_model(name: str, weights: Mapping[str, np.ndarray]) -> None:
    np.savez_compressed(MODELS / f"{name}.npz", allow_pickle=False, **weights)


def save_reference(name: str, network: nn.Module, *inputs: np.ndarray) -> None:
    """What the network gives for made-up inputs; a test holds the numpy twin to it."""
    inputs = tuple(x.astype(np.float16) for x in inputs)
    with torch.no_grad():
        outputs = network(*(torch.from_numpy(x).float()[None] for x in inputs))
    outputs = outputs if isinstance(outputs, tuple) else (outputs,)
    arrays = {f"input{i}": x for i, x in enumerate(inputs)}
    arrays |= {f"output{i}": x[0].numpy() for i, x in enumerate(outputs)}
    REFERENCES.mkdir(exist_ok=True)
    np.savez_compressed(REFERENCES / f"{name}.npz", allow_pickle=False, **arrays)
