"""Prints the tables on the published methods' cards: python -m benchmarks.methods DATA"""

import argparse
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from benchmarks.accuracy import print_table
from benchmarks.analysis_cost import join
from benchmarks.programs import HOOKLINE, cost_of
from benchmarks.scoring import Scores, chord_scores, means, recording_scores, section_scores
from benchmarks.table import Measurement, at_most, figure, markdown
from benchmarks.texture_mixes import mixes
from hookline.analysis.assembly import Findings, assemble
from hookline.analysis.beats.neural import find_beats
from hookline.analysis.chords import bass_key
from hookline.analysis.chords import neural as neural_chords
from hookline.analysis.engine import file_features
from hookline.analysis.result import Analysis, Methods, Section
from hookline.analysis.sections import fitness, hsmm, neural, texture
from hookline.analysis.sound import Sound
from hookline.analysis.stages import MONO_RATE, Harmony, Rhythm
from hookline.analysis.windows import Window
from hookline.audio.decoding import probe
from training.billboard import BillboardSong, read_songs

Finder = Callable[[Sound, Rhythm], Any]  # gives sections, or a Harmony
Case = tuple[Sound, Rhythm, Callable[[Any], Scores]]  # with the judge of what is found in it
Rows = dict[str, Scores]

SONG = 240  # seconds
LIMIT = 30  # CPU seconds for it
MIXES = range(20)  # the texture method's settings were chosen on others, from 100 up
_unnamed: WeakKeyDictionary[Sound, list[Section]] = WeakKeyDictionary()


def _without_blstm(sound: Sound, rhythm: Rhythm) -> list[Section]:
    """Kept, because the cascade starts from it."""
    if sound not in _unnamed:
        _unnamed[sound] = hsmm.find_sections(sound, rhythm, variant="no-blstm")
    return _unnamed[sound]


SECTIONS: dict[str, Finder] = {
    "neural": neural.find_sections,
    "fitness": fitness.find_sections,
    "fitness, label model after": partial(fitness.find_sections, label_model="after"),
    "fitness, label model off": partial(fitness.find_sections, label_model="off"),
    "fitness, published settings": partial(fitness.find_sections, published=True),
    "hsmm": hsmm.find_sections,
    "hsmm, without the BLSTM": _without_blstm,
    "hsmm, cascade": lambda s, rhythm: hsmm.named_by_network(_without_blstm(s, rhythm), s),
    "hsmm, BLSTM and priors only": partial(hsmm.find_sections, variant="baseline"),
    "hsmm, published settings": partial(hsmm.find_sections, variant="published"),
}
CHORDS: dict[str, Finder] = {
    "neural": neural_chords.find_chords,
    "bass-key": bass_key.find_chords,
    "bass-key, acoustic only": partial(bass_key.find_chords, bass_weight=0, bigram_weight=0),
    "bass-key, acoustic and bass": partial(bass_key.find_chords, bigram_weight=0),
    "bass-key, acoustic and bigrams": partial(bass_key.find_chords, bass_weight=0),
    "bass-key, published weights": partial(bass_key.find_chords, bigram_weight=0.3),
}
TEXTURES: dict[str, Finder] = {
    "texture": texture.find_sections,
    "texture, states not merged": partial(texture.find_sections, merge=False),
    "texture, k-means": partial(texture.find_sections, model="k-means"),
    "texture, LPC": partial(texture.find_sections, front_end="lpc"),
    "texture, discrete cepstrum": partial(texture.find_sections, front_end="discrete-cepstrum"),
    "texture, MFCC moments": partial(texture.find_sections, encoding="moments"),
    "texture, LPC moments": partial(texture.find_sections, front_end="lpc", encoding="moments"),
    "texture, discrete cepstrum moments": partial(
        texture.find_sections, front_end="discrete-cepstrum", encoding="moments"
    ),
}


def compare(finders: Mapping[str, Finder], cases: Iterable[Case], measures: Sequence[str]) -> Rows:
    scores = defaultdict(list)
    for sound, rhythm, judge in cases:
        for name, find in finders.items():
            scores[name].append(judge(find(sound, rhythm)))
    rows = {name: means(found) for name, found in scores.items()}
    return {name: {m: row[m] for m in measures if m in row} for name, row in rows.items()}


def billboard_sections(data: Path, finders: Mapping[str, Finder]) -> Rows:
    return compare(
        finders,
        _billboard(data, lambda found, song: section_scores(found, song.sections)),
        ("boundary_0.5", "boundary_3", "pairwise", "label", "chorus_f", "thumbnail", "jump"),
    )


def billboard_chords(data: Path, finders: Mapping[str, Finder]) -> Rows:
    measures = ("majmin", "sevenths", "chord_seg", "tonic")
    return compare(finders, _billboard(data, chord_scores), measures)


def choruses(data: Path, finders: Mapping[str, Finder]) -> Rows:
    return compare(finders, _recordings(data), ("chorus_f", "chance", "thumbnail", "jump"))


def textures(_: Path, finders: Mapping[str, Finder]) -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        cases = (_mix(*mix) for mix in mixes(MIXES, Path(folder)))
        return compare(finders, cases, ("boundary_0.5", "boundary_3", "pairwise"))


def costs(data: Path) -> list[Measurement]:
    """Times the whole command on one core, with start-up and the default methods for the rest."""
    longest = max(_audio_files(data), key=lambda path: probe(path).duration)
    with tempfile.TemporaryDirectory() as folder:
        song = join([longest], SONG, Path(folder, f"song{longest.suffix}"))

        def cpu(*options: str) -> float:
            return cost_of([HOOKLINE, "inspect", "--json", *options, song], Path(folder)).cpu

        rows = [Measurement("`inspect` on a four-minute song: CPU time", "", figure(cpu(), "s"))]
        for choice in ("sections fitness", "sections hsmm", "sections texture", "chords bass-key"):
            rows.append(at_most(f"with `--{choice}`", LIMIT, cpu(*f"--{choice}".split()), "s"))
    return rows


def _billboard(data: Path, score: Callable[[Analysis, BillboardSong], Scores]) -> Iterator[Case]:
    def judge(song: BillboardSong, found: Any) -> Scores:
        return score(_assembled(found, song.sound, Rhythm()), song)

    for song in read_songs(data / "billboard-dev"):
        yield song.sound, Rhythm(), partial(judge, song)


def _recordings(data: Path) -> Iterator[Case]:
    def judge(path: Path, sound: Sound, rhythm: Rhythm, start: float, found: Any) -> Scores:
        analysis = _assembled(found, sound, rhythm, start)
        real = np.diff(np.loadtxt(path.with_suffix(".chorus.tsv"), ndmin=2)).sum()
        claimed = sum(chorus.length for chorus in analysis.choruses)
        # The F-measure to expect if as much time were claimed at random.
        chance = 2 * claimed * real / analysis.duration / (claimed + real)
        return recording_scores(analysis, path) | {"chance": chance}

    for path in _audio_files(data):
        if path.with_suffix(".chorus.tsv").exists():
            recording = file_features(path)
            sound = recording.sound(recording.start, recording.end)
            sound = replace(sound, samples=sound.samples and cache(sound.samples))
            rhythm = find_beats(sound)
            yield sound, rhythm, partial(judge, path, sound, rhythm, recording.start)


def _mix(samples: np.ndarray, passages: list[Section]) -> Case:
    sound = Sound(len(samples) / MONO_RATE, np.zeros((0, 24), np.float32), None, lambda: samples)
    return sound, Rhythm(), lambda s: section_scores(Analysis(sound.duration, sections=s), passages)


def _assembled(found: Any, sound: Sound, rhythm: Rhythm, start: float = 0.0) -> Analysis:
    harmony, sections = (found, []) if isinstance(found, Harmony) else (Harmony(), found)
    window = Window(start, start + sound.duration)
    findings = Findings(window, sound.chroma, rhythm, harmony, sections)
    return assemble(window.end, Methods(), [findings], None)


def _audio_files(data: Path) -> list[Path]:
    return sorted(path for path in (data / "songs").iterdir() if path.suffix in (".mp3", ".ogg"))


TABLES = {
    "sections": ("Billboard, from chroma", billboard_sections, SECTIONS),
    "choruses": ("recordings, from audio", choruses, SECTIONS),
    "textures": ("mixes of instruments", textures, TEXTURES),
    "chords": ("Billboard, from chroma", billboard_chords, CHORDS),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds billboard-dev/ and songs/")
    parser.add_argument("--tables", nargs="+", choices=[*TABLES, "costs"], help="default: all")
    parser.add_argument("--methods", nargs="+", help="only these methods' rows, such as hsmm")
    args = parser.parse_args()
    for table, (title, measure, finders) in TABLES.items():
        chosen = {
            name: finder
            for name, finder in finders.items()
            if not args.methods or name.partition(",")[0] in args.methods
        }
        if chosen and table in (args.tables or TABLES):
            print_table(title, measure(args.data, chosen))
    if not args.tables or "costs" in args.tables:
        print(markdown(costs(args.data)))


if __name__ == "__main__":
    main()
