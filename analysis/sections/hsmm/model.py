"""The hierarchical semi-Markov model's variables, and its parameters' conjugate updates."""

from dataclasses import dataclass

import numpy as np

from hookline.analysis.features.classic.gaussians import (
    density_weights,
    outer,
    quadratic_terms,
    split_sums,
)
from hookline.analysis.features.classic.grid import Array, Indices

Random = np.random.Generator | None  # a generator samples; None takes the mean or the best


@dataclass(frozen=True)
class Observations:
    """Each has a row for each beat. A feature that is absent has no columns."""

    chroma: Array
    timbre: Array
    labels: Array  # (beats, labels) log of the network's posterior over the prior, weighted
    starts: Array  # (beats,) likewise, for a section's starting on the beat


@dataclass(frozen=True)
class SectionChain:
    """Probabilities of the section chain, or the Dirichlet counts behind them."""

    initial: Array  # (labels,)
    transitions: Array  # (labels, labels)
    final: Array  # (labels,)
    durations: Array  # (longest,) from one beat up

    def mean(self) -> "SectionChain":
        """The probabilities that these counts lead one to expect."""
        counts = (self.initial, self.transitions, self.final, self.durations)
        return SectionChain(*(dirichlet(count, None) for count in counts))


@dataclass(frozen=True)
class GaussianPrior:
    """Gaussian-Wishart, centred on the song's own mean and covariance."""

    mean_strength: float  # beta, in beats
    precision_strength: float  # nu, in beats


@dataclass(frozen=True)
class Priors:
    chain: SectionChain
    chroma: GaussianPrior
    timbre: GaussianPrior
    chords: int  # states in each label's left-to-right chain
    reach: int  # sigma: how many states ahead one step may go
    duration_weight: float


@dataclass(frozen=True)
class Latent:
    labels: Indices  # (sections,)
    durations: Indices  # (sections,)
    chords: Indices  # (beats,)


@dataclass(frozen=True)
class Parameters:
    chain: SectionChain
    steps: Array  # (labels, chords, reach + 1) probabilities of going 0, 1, ... states ahead
    chroma: Array  # (labels, chords, terms) weights of the Gaussians' quadratic terms
    timbre: Array  # (labels, terms)


def update_parameters(
    observed: Observations, latent: Latent, priors: Priors, random: Random
) -> Parameters:
    """Draws from the posterior given the latent variables, or takes its mean."""
    count, chords = len(priors.chain.initial), priors.chords
    labels = np.repeat(latent.labels, latent.durations)
    moves = np.zeros((count, count))
    np.add.at(moves, (latent.labels[:-1], latent.labels[1:]), 1)
    lengths = np.bincount(latent.durations - 1, minlength=len(priors.chain.durations))
    chain = SectionChain(
        dirichlet(priors.chain.initial + np.eye(count)[labels[0]], random),
        dirichlet(priors.chain.transitions + moves, random),
        dirichlet(priors.chain.final + np.eye(count)[labels[-1]], random),
        dirichlet(priors.chain.durations + lengths, random),
    )

    possible = np.arange(chords)[:, None] + np.arange(priors.reach + 1) < chords
    steps = np.tile(possible.astype(float), (count, 1, 1))
    inside = np.setdiff1d(np.arange(len(labels)), np.cumsum(latent.durations) - 1)
    here = latent.chords[inside]
    np.add.at(steps, (labels[inside], here, latent.chords[inside + 1] - here), 1)

    states = labels * chords + latent.chords
    chroma = _gaussians(observed.chroma, states, count * chords, priors.chroma, random)
    timbre = _gaussians(observed.timbre, labels, count, priors.timbre, random)
    return Parameters(chain, dirichlet(steps, random), chroma.reshape(count, chords, -1), timbre)


def dirichlet(counts: Array, random: Random) -> Array:
    mass = (counts if random is None else random.gamma(counts)) + 1e-30 * (counts > 0)
    return mass / mass.sum(-1, keepdims=True)


def _gaussians(
    points: Array, states: Indices, count: int, prior: GaussianPrior, random: Random
) -> Array:
    """Density weights of each state's Gaussian, for `quadratic_terms(points)`."""
    size = points.shape[1]
    if not size:
        return np.zeros((count, 1))
    centre = points.mean(0)
    spread = (points - centre).T @ (points - centre) / len(points) + 1e-3 * np.eye(size)
    beats, sums, squares = split_sums(np.eye(count)[states].T @ quadratic_terms(points), size)
    beta, nu = prior.mean_strength + beats, prior.precision_strength + beats
    means = (prior.mean_strength * centre + sums) / beta[:, None]
    scatter = prior.precision_strength * spread + prior.mean_strength * outer(centre)
    scale = np.linalg.inv(scatter + squares - beta[:, None, None] * outer(means))
    if random is None:
        return density_weights(means, nu[:, None, None] * scale)

    # Bartlett's decomposition draws all the Wishart matrices at once.
    lower = np.tril(random.standard_normal((count, size, size)), -1)
    lower[:, range(size), range(size)] = np.sqrt(random.chisquare(nu[:, None] - np.arange(size)))
    roots = np.linalg.cholesky(scale) @ lower
    noise = random.standard_normal((count, size, 1)) / np.sqrt(beta)[:, None, None]
    means = means + np.linalg.solve(roots.mT, noise)[..., 0]
    return density_weights(means, roots @ roots.mT)
