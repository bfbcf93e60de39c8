"""The way from a file to its Analysis: hear it, run the three methods, assemble their findings."""

import math
import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from hookline.analysis.assembly import Findings, assemble
from hookline.analysis.beats.given import checked_rhythm, rhythm_in, with_given_times
from hookline.analysis.features.chroma import read_chroma
from hookline.analysis.features.extraction import TrackFeatures, extract_features
from hookline.analysis.methods import load
from hookline.analysis.result import Analysis, Methods, Section
from hookline.analysis.sound import Sound
from hookline.analysis.stages import CHROMA_HOP, Floats, Harmony, Rhythm
from hookline.analysis.windows import Window, windows
from hookline.audio.decoding import RATE, decode, probe, resampled
from hookline.common.errors import AudioError, UsageError
from hookline.common.threads import read_ahead

LONGEST_HOURS = 12
READ_AHEAD = 32  # blocks of 1.5 s: enough to bridge the pauses of the first use of each stage
BLOCK = 65536  # samples at a time, so that a caller's array is never copied whole
UNSCALED = 4.0  # samples that are mostly above this are integers that were only cast to floats
SURE_OF_TALK = 0.9
_DEFAULT = Methods()
Tap = Callable[[Iterator[Floats]], Iterator[Floats]]  # sees the one pass over the whole sound


def analyse(
    path: str | os.PathLike[str],
    methods: Methods = _DEFAULT,
    start: float = 0.0,
    end: float | None = None,
    *,
    beats: ArrayLike | None = None,
    downbeats: ArrayLike | None = None,
) -> Analysis:
    """Analyses an audio file, or a stretch of it, whose times then count from `start`."""
    return analyse_features(file_features(path, start, end), methods, beats, downbeats)


def analyse_threaded(
    path: Path, methods: Methods, start: float, end: float | None, tap: Tap = iter
) -> Analysis:
    """The result of `analyse`, sooner: a second thread decodes, and then runs two networks."""
    features = file_features(path, start, end, READ_AHEAD, tap)
    with ThreadPoolExecutor(1, "networks") as helper:
        return analyse_features(features, methods, helper=helper)


def analyse_samples(
    samples: ArrayLike,
    rate: int,
    methods: Methods = _DEFAULT,
    *,
    beats: ArrayLike | None = None,
    downbeats: ArrayLike | None = None,
) -> Analysis:
    """Analyses float samples between -1 and 1, shaped (n,) or (n, channels)."""
    return analyse_features(sample_features(samples, rate), methods, beats, downbeats)


def analyse_chroma(path: str | os.PathLike[str], methods: Methods = _DEFAULT) -> Analysis:
    """Analyses an .npz file of chroma. With no audio there are no beats and no loudness."""
    chroma = read_chroma(Path(path))
    sound = Sound(len(chroma) * CHROMA_HOP, chroma)
    findings = [_find(sound, Window(0.0, sound.duration), methods)] if chroma.any() else []
    return assemble(sound.duration, methods, findings, None)


def file_features(
    path: str | os.PathLike[str],
    start: float = 0.0,
    end: float | None = None,
    ahead: int = 0,
    tap: Tap = iter,
) -> TrackFeatures:
    if not (0 <= start < math.inf and (end is None or end > start)):
        raise UsageError(f"start={start} and end={end} are no stretch; 0 <= start < end must hold")
    _refuse_too_long(path, (probe(path).duration if end is None else end) - start)

    def stream(first: float, last: float | None) -> Iterator[Floats]:
        blocks: Iterator[Floats] = decode(
            path, start + first, end if last is None else start + last
        )
        blocks = tap(blocks) if last is None else blocks
        return read_ahead(blocks, ahead) if ahead else blocks

    features = extract_features(stream)
    if start and not features.duration:
        raise AudioError(
            f"{path} ends at {probe(path).duration:.1f} s, before the start at {start:g} s"
        )
    return features


def sample_features(samples: ArrayLike, rate: int) -> TrackFeatures:
    given = np.asarray(samples)
    if given.dtype.kind != "f":
        raise AudioError(
            f"samples must be floats between -1 and 1, not {given.dtype};"
            " divide integers by their full scale, such as 32768 for 16 bits"
        )
    audio = given[:, None] if given.ndim == 1 else given
    if audio.ndim != 2 or not 0 < audio.shape[1] <= min(8, len(audio)) or rate <= 0:
        raise AudioError(
            f"samples of shape {audio.shape} at {rate} Hz are not audio; "
            "give (n,) or (n, channels) and a positive rate"
        )
    if np.median(sizes := np.abs(_finite(audio[:: len(audio) // 10_000 + 1]))) > UNSCALED:
        raise AudioError(
            f"samples must lie between -1 and 1, and these reach {sizes.max():,.0f};"
            " divide them by their full scale"
        )
    _refuse_too_long("the audio", len(audio) / rate)

    def stereo(start: float, end: float | None) -> Iterator[Floats]:
        part = audio[round(start * rate) : None if end is None else round(end * rate)]
        for first in range(0, len(part), BLOCK):
            block = _finite(part[first : first + BLOCK])
            if block.shape[1] != 2:
                block = np.broadcast_to(block.mean(1, keepdims=True), (len(block), 2))
            yield block

    def stream(start: float, end: float | None) -> Iterator[Floats]:
        return stereo(start, end) if rate == RATE else resampled(stereo(start, end), rate)

    return extract_features(stream)


def _finite(samples: np.ndarray) -> Floats:
    samples = samples.astype(np.float32, copy=False)
    return samples if np.isfinite(samples).all() else np.nan_to_num(samples, posinf=0, neginf=0)


def analyse_features(
    features: TrackFeatures,
    methods: Methods,
    beats: ArrayLike | None = None,
    downbeats: ArrayLike | None = None,
    helper: Executor | None = None,
) -> Analysis:
    if not isinstance(methods, Methods):
        raise UsageError(f'methods must be like Methods(sections="hsmm"), not {methods!r}')
    if beats is None and downbeats is not None:
        raise UsageError("downbeats need the beats that they are among; give beats too")
    given = None if beats is None else checked_rhythm(beats, downbeats, features.duration)
    findings = []
    for span in windows(features):
        sound = features.sound(span.start, span.end)
        if span.talk:
            talk = [Section(0.0, span.length, "speech", "", SURE_OF_TALK)]
            findings.append(Findings(span, sound.chroma, Rhythm(), Harmony(), talk))
            continue
        if helper:
            sound.begin_networks(helper)
        findings.append(_find(sound, span, methods, given))
    analysis = assemble(features.duration, methods, findings, features.loudness)
    return analysis if given is None else with_given_times(analysis, given)


def _find(sound: Sound, span: Window, methods: Methods, given: Rhythm | None = None) -> Findings:
    if given:
        rhythm = rhythm_in(span, sound, given)
    else:
        rhythm = Rhythm() if sound.mel is None else load("beats", methods.beats).find_beats(sound)
    sections = load("sections", methods.sections).find_sections(sound, rhythm)
    chords = load("chords", methods.chords).find_chords(sound, rhythm, sections)
    return Findings(span, sound.chroma, rhythm, chords, sections, sound.singing)


def _refuse_too_long(name: object, seconds: float) -> None:
    if seconds > LONGEST_HOURS * 3600:
        raise AudioError(
            f"{name}: lasts {seconds / 3600:.1f} hours, and analysis stops at {LONGEST_HOURS}; "
            "it still plays"
        )
