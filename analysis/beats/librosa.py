"""librosa's dynamic-programming tracker (Ellis, 2007). It knows no bars: the harmony gives them."""

import librosa

from hookline.analysis.beats.neural import FEWEST, with_bars
from hookline.analysis.features.silence import is_sounding
from hookline.analysis.sound import Sound
from hookline.analysis.stages import MONO_RATE, Rhythm

SHORTEST = 2.0  # seconds; less holds no bar


def find_beats(sound: Sound) -> Rhythm:
    assert sound.samples is not None
    if sound.duration < SHORTEST:
        return Rhythm()
    _, beats = librosa.beat.beat_track(y=sound.samples(), sr=MONO_RATE, units="time")
    beats = beats[(beats < sound.duration) & is_sounding(sound, beats)]
    return with_bars(sound, beats) if len(beats) >= FEWEST else Rhythm()
