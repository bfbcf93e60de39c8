"""The numpy networks give what torch gave when they were trained."""

from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import nnls

from hookline.analysis.beats import network as beats
from hookline.analysis.features import chroma, harmony, inflection, singing, speech
from hookline.analysis.layers import dilated_conv1d, in_chunks
from hookline.analysis.sections.neural import network as sections
from hookline.analysis.weights import load_weights, members

REFERENCES = Path(__file__).parents[1] / "references"
MODELS = files("hookline.assets") / "models"
TWINS = {
    "beats": beats,
    "harmony": harmony,
    "inflection": inflection,
    "singing": singing,
    "lines": singing,
    "speech": speech,
    "sections": sections,
}


@pytest.mark.parametrize("name", TWINS)
def test_numpy_gives_the_outputs_of_the_trained_network(name):
    reference, weights = np.load(REFERENCES / f"{name}.npz"), load_weights(name)
    inputs, outputs = (
        [reference[key].astype(np.float32) for key in sorted(reference) if key.startswith(side)]
        for side in ("input", "output")
    )
    found = TWINS[name].forward((members(weights) or [weights])[0], *inputs)
    for ours, theirs in zip(found if isinstance(found, tuple) else [found], outputs, strict=True):
        assert theirs.std() > 0.1
        np.testing.assert_allclose(ours, theirs, atol=1e-3 * np.abs(theirs).max())


def test_chunks_give_what_one_pass_gives():
    def blur(x):
        return np.convolve(x, np.ones(7), "same")

    x = np.random.default_rng(0).normal(size=105)
    np.testing.assert_allclose(in_chunks(blur, x, 20, 3), blur(x))


def test_every_model_has_a_card_and_together_they_stay_under_15_mb():
    models = [file for file in MODELS.iterdir() if file.name.endswith(".npz")]
    assert 1e6 < sum(len(model.read_bytes()) for model in models) < 15e6
    for model in models:
        card = (MODELS / model.name.replace(".npz", ".md")).read_text(encoding="utf-8")
        assert "licence" in card.lower()


def test_the_chroma_solver_comes_close_to_exact_non_negative_least_squares():
    rng = np.random.default_rng(0)
    notes = rng.random((40, chroma.NOTES)) * (rng.random((40, chroma.NOTES)) < 0.1)
    heard = notes @ chroma._note_spectra().T + 0.01 * rng.random((40, chroma.PITCHES))
    exact = np.array([nnls(chroma._note_spectra(), frame)[0] for frame in heard])
    assert np.linalg.norm(chroma._notes(heard) - exact) < 0.05 * np.linalg.norm(exact)


@pytest.mark.parametrize("steps", [1, 7, 100])
@pytest.mark.parametrize(("taps", "dilation"), [(3, 1), (3, 32), (5, 3)])
def test_a_convolution_is_the_sum_over_its_taps(steps, taps, dilation):
    rng = np.random.default_rng(0)
    x, kernel, bias = (rng.normal(size=s).astype("f4") for s in ((steps, 2, 3), (4, taps, 3), 4))
    padded = np.pad(x, ((taps // 2 * dilation,) * 2, (0, 0), (0, 0)))
    plain = bias + sum(padded[tap * dilation :][:steps] @ kernel[:, tap].T for tap in range(taps))
    weights = {"conv.weight": kernel.reshape(4, -1), "conv.bias": bias}
    np.testing.assert_allclose(dilated_conv1d(weights, "conv", x, dilation), plain, atol=1e-3)
