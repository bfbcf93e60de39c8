"""Trained weights, from assets/models."""

from functools import cache
from importlib.resources import files

import numpy as np

from hookline.analysis.stages import Floats

Weights = dict[str, Floats]


@cache
def load_weights(name: str) -> Weights:
    with (files("hookline.assets") / "models" / f"{name}.npz").open("rb") as file:
        return {key: array.astype(np.float32) for key, array in np.load(file).items()}


def part(weights: Weights, prefix: str) -> Weights:
    """The weights of one module of a network."""
    start = f"{prefix}."
    return {key[len(start) :]: array for key, array in weights.items() if key.startswith(start)}


def members(weights: Weights) -> list[Weights]:
    """The networks of an ensemble."""
    names = sorted({key.split(".")[1] for key in weights if key.startswith("members.")})
    return [part(weights, f"members.{name}") for name in names]
