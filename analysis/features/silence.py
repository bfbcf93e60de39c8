"""Long silences inside a track, which have neither beats nor chords."""

import numpy as np

from hookline.analysis.features.mel import FPS
from hookline.analysis.sound import Sound
from hookline.analysis.stages import Seconds

SILENT = 10 ** (-45 / 20)  # of the music's level: tape hiss lies under it, a pianissimo above
LONGEST_REST = 3 * FPS  # a band that stops for a bar goes on counting
MARGIN = 3  # frames kept round the sound, since a beat's activation begins before its onset


def sounding_stretches(sound: Sound) -> list[tuple[int, int]]:
    """The first mel frame of each stretch between silences, and the one after its last."""
    assert sound.mel is not None
    level = sound.mel.mean(1)
    loud = np.sort(level)[-min(len(level), FPS)]  # the level of the loudest second
    frames = np.flatnonzero(level >= SILENT * loud)
    rests = np.flatnonzero(np.diff(frames) > LONGEST_REST)
    firsts, ends = frames[rests + 1] - MARGIN, frames[rests] + MARGIN
    return list(zip([0, *firsts], [*ends, len(level)], strict=True))


def is_sounding(sound: Sound, times: Seconds) -> np.ndarray:
    """Says whether there is sound at each time. Chroma alone is whitened, and shows no level."""
    if sound.mel is None:
        return np.ones(len(times), bool)
    return np.searchsorted(np.ravel(sounding_stretches(sound)), times * FPS, "right") % 2 == 1
