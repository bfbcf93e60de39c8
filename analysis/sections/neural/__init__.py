"""The default section finder: a network that hears how a song repeats, and a decoder of form."""

from dataclasses import replace

import numpy as np

from hookline.analysis.features.inflection import hear_inflection, inflection_means
from hookline.analysis.result import Section
from hookline.analysis.sections.formless import has_form, one_section
from hookline.analysis.sections.neural.decoding import SectionLogits, decode
from hookline.analysis.sections.neural.grid import half_bar_edges, on_bar_lines
from hookline.analysis.sections.neural.inputs import half_bar_features, unit_patches
from hookline.analysis.sections.neural.instrumental import as_instrumental, by_timbre
from hookline.analysis.sections.neural.network import section_logits
from hookline.analysis.sections.neural.production import band_levels, with_production
from hookline.analysis.sections.neural.sung_form import as_sung, hear_sung_form, with_sung_form
from hookline.analysis.sound import Sound
from hookline.analysis.stages import Floats, Rhythm, Seconds
from hookline.analysis.weights import load_weights, members


def find_sections(sound: Sound, rhythm: Rhythm) -> list[Section]:
    if not has_form(sound, rhythm):
        return one_section(sound)
    weights, edges = load_weights("sections"), half_bar_edges(sound, rhythm)
    level, _ = sound.in_one_key(edges)
    if form := sound.singing and hear_sung_form(sound.singing, edges):
        voice = form.network_input()
    else:
        networks = members(load_weights("inflection"))
        voice = inflection_means(hear_inflection(networks, level.chroma), edges)
    logits = section_logits(weights, half_bar_features(level, edges, voice), edges)

    def decoded(logits: SectionLogits) -> list[Section]:
        return decode(replace(logits, starts=on_bar_lines(logits.starts, edges, rhythm)), weights)

    if sound.mel is None:
        return decoded(logits)
    decibels = band_levels(sound.mel, edges)
    logits = with_production(logits, sound.mel, decibels)
    if form:
        return as_sung(decoded(with_sung_form(logits, form)), form)
    return as_instrumental(decoded(by_timbre(logits, decibels)), decibels, edges, rhythm)


def self_similarity(sound: Sound, rhythm: Rhythm) -> tuple[Floats, Seconds]:
    """The mean of the (half bars, half bars) similarities that the network sees, and the edges."""
    edges = half_bar_edges(sound, rhythm)
    unheard = np.zeros((len(edges) - 1, 2), np.float32)  # the patches don't depend on the voice
    patches = unit_patches(half_bar_features(sound.in_one_key(edges)[0], edges, unheard))
    rows = [patch.reshape(len(patch), -1) for patch in patches.values()]
    return np.mean([row @ row.T for row in rows], 0, np.float32), edges
