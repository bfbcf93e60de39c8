"""The default section finder: networks that hear how a song repeats, and a decoder of form."""

from hookline.analysis.chords.key import is_tonal
from hookline.analysis.features.voice import hear_voice
from hookline.analysis.result import Section
from hookline.analysis.sections.neural.decoding import decode
from hookline.analysis.sections.neural.ensemble import opinion_of
from hookline.analysis.sections.neural.evidence import describe
from hookline.analysis.sections.neural.grid import tick_edges
from hookline.analysis.sections.neural.production import with_production
from hookline.analysis.stages import Rhythm, Sound
from hookline.analysis.weights import load_weights, members

SHORTEST = 20.0  # seconds; less has no form


def find_sections(sound: Sound, rhythm: Rhythm) -> list[Section]:
    if sound.duration < SHORTEST or not (len(rhythm.beats) or is_tonal(sound, rhythm)):
        return [Section(0.0, sound.duration, "instrumental", "A", 0.5)]
    weights, edges = load_weights("sections"), tick_edges(sound, rhythm)
    voice = hear_voice(members(load_weights("voice")), sound.chroma)
    opinion = opinion_of(members(weights), describe(sound, voice, edges), edges)
    return decode(opinion if sound.mel is None else with_production(opinion, sound.mel), weights)
