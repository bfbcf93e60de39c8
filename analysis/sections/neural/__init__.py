"""The default section finder: a network that hears how a song repeats, and a decoder of form."""

from dataclasses import replace

import numpy as np

from hookline.analysis.features.voice import hear_voice, voice_means
from hookline.analysis.result import Section
from hookline.analysis.sections.formless import has_form, one_section
from hookline.analysis.sections.neural.decoding import SectionLogits, decode
from hookline.analysis.sections.neural.grid import half_bar_edges, on_bar_lines
from hookline.analysis.sections.neural.inputs import (
    HalfBarFeatures,
    half_bar_features,
    unit_patches,
)
from hookline.analysis.sections.neural.instrumental import as_instrumental, by_timbre
from hookline.analysis.sections.neural.key_changes import in_one_key
from hookline.analysis.sections.neural.network import section_logits
from hookline.analysis.sections.neural.production import band_levels, with_production
from hookline.analysis.sections.neural.vocals import Vocals, as_sung, hear_vocals, with_vocals
from hookline.analysis.stages import Floats, Rhythm, Seconds, Sound
from hookline.analysis.weights import load_weights, members


def find_sections(sound: Sound, rhythm: Rhythm) -> list[Section]:
    if not has_form(sound, rhythm):
        return one_section(sound)
    weights, edges = load_weights("sections"), half_bar_edges(sound, rhythm)
    vocals = hear_vocals(sound, edges)
    logits = section_logits(weights, _features(sound, vocals, edges), edges)

    def decoded(logits: SectionLogits) -> list[Section]:
        return decode(replace(logits, starts=on_bar_lines(logits.starts, edges, rhythm)), weights)

    if sound.mel is None:
        return decoded(logits)
    decibels = band_levels(sound.mel, edges)
    logits = with_production(logits, sound.mel, decibels)
    if vocals:
        return as_sung(decoded(with_vocals(logits, vocals)), vocals)
    return as_instrumental(decoded(by_timbre(logits, decibels)), decibels, edges, rhythm)


def self_similarity(sound: Sound, rhythm: Rhythm) -> tuple[Floats, Seconds]:
    """The mean of the (half bars, half bars) similarities that the network sees, and the edges."""
    edges = half_bar_edges(sound, rhythm)
    patches = unit_patches(_features(sound, None, edges))
    rows = [patch.reshape(len(patch), -1) for patch in patches.values()]
    return np.mean([row @ row.T for row in rows], 0, np.float32), edges


def _features(sound: Sound, vocals: Vocals | None, edges: Seconds) -> HalfBarFeatures:
    sound, _ = in_one_key(sound, edges)
    if vocals:
        return half_bar_features(sound, vocals.network_input(), edges)
    voice = hear_voice(members(load_weights("voice")), sound.chroma)
    return half_bar_features(sound, voice_means(voice, edges), edges)
