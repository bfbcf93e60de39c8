"""The McGill Billboard songs, from the compact pack or from the public files.

A folder holds either ID.npz, ID.chords.lab, ID.bars.txt and ID.sections.tsv for each song (the
pack), or ID/bothchroma.csv, ID/full.lab and ID/salami_chords.txt (as published).
"""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from hookline.analysis.features.chroma import read_chroma
from hookline.analysis.keys import Key, pitch_class
from hookline.analysis.result import LABELS, Chord, Label, Section
from hookline.analysis.sound import Sound
from hookline.analysis.stages import CHROMA_HOP, Floats, Seconds
from training.tables import read_rows

_SYNONYMS: dict[str, Label] = {
    **{label: label for label in LABELS},
    "refrain": "chorus",
    **dict.fromkeys(["fadeout", "fade-out", "coda", "ending"], "outro"),
    **dict.fromkeys(["prechorus", "pre chorus"], "pre-chorus"),
    **dict.fromkeys(["pre-intro", "intro-a", "intro-b", "fadein", "fade in"], "intro"),
    **dict.fromkeys(["spoken", "vocal"], "verse"),
}


@dataclass(frozen=True)
class Phrase:
    start: float
    end: float
    bars: tuple[int, ...]  # beats in each bar; empty where the timing is unknown
    tonic: int
    sung: bool


@dataclass(frozen=True)
class BillboardSong:
    name: str
    chroma: Floats
    chords: list[Chord]
    sections: list[Section]
    phrases: list[Phrase]

    @property
    def sound(self) -> Sound:
        return Sound(len(self.chroma) * CHROMA_HOP, self.chroma)

    @property
    def key(self) -> Key:
        return self.key_on(self.phrases[0].tonic)

    def key_on(self, tonic: int) -> Key:
        """The set names no mode: minor where the chords on the tonic or its thirds say so."""
        vote = 0.0
        for chord in self.chords:
            root, _, quality = chord.chord.partition(":")
            if not quality:
                continue
            degree = (pitch_class(root) - tonic) % 12
            if degree == 0 and re.match(r"min|maj|7|9|13", quality):
                vote += chord.length if quality.startswith("min") else -chord.length
            vote += 0.1 * chord.length * ((degree in (3, 8)) - (degree in (4, 9)))
        return Key(tonic, vote > 0)

    def beats(self) -> tuple[Seconds, np.ndarray, np.ndarray]:
        """Times, places in the bar from 0, and bar lengths; beats are even within a phrase."""
        times, places, lengths = [], [], []
        for phrase in self.phrases:
            times += list(np.linspace(phrase.start, phrase.end, sum(phrase.bars), endpoint=False))
            places += [place for bar in phrase.bars for place in range(bar)]
            lengths += [bar for bar in phrase.bars for _ in range(bar)]
        return np.array(times), np.array(places), np.array(lengths)

    def agrees_with(self, found: Section) -> bool:
        """Whether the annotators gave most of the section its label."""
        same = [section for section in self.sections if section.label == found.label]
        shared = sum(max(0, min(s.end, found.end) - max(s.start, found.start)) for s in same)
        return shared >= found.length / 2

    def half_bars(self) -> Seconds:
        """Bar lines, and the middles of the bars with an even number of beats."""
        times, places, lengths = self.beats()
        return times[(places == 0) | (2 * places == lengths)]


def read_songs(folder: Path) -> list[BillboardSong]:
    songs = [_packed(path) for path in sorted(folder.glob("*.npz"))]
    songs += [_published(path.parent) for path in sorted(folder.glob("*/bothchroma.csv"))]
    if not songs:
        raise SystemExit(f"{folder} holds no Billboard songs")
    return songs


def _packed(path: Path) -> BillboardSong:
    sections = [
        Section(float(start), float(end), _SYNONYMS[label], letter)
        for start, end, label, letter in read_rows(path.with_suffix(".sections.tsv"))
    ]
    chords = read_chords(path.with_suffix(".chords.lab"))
    phrases = _phrases(path.with_suffix(".bars.txt").read_text())
    return BillboardSong(path.stem, read_chroma(path), chords, sections, phrases)


def _published(folder: Path) -> BillboardSong:
    chroma = np.loadtxt(folder / "bothchroma.csv", np.float32, delimiter=",", usecols=range(2, 26))
    text = (folder / "salami_chords.txt").read_text()
    return BillboardSong(
        folder.name, chroma, read_chords(folder / "full.lab"), _sections(text), _phrases(text)
    )


def read_chords(path: Path) -> list[Chord]:
    chords = [Chord(float(start), float(end), name) for start, end, name in read_rows(path)]
    return [chord for chord in chords if chord.length > 0]


def _sections(text: str) -> list[Section]:
    starts: list[tuple[float, Label, str]] = []
    for time, rest in re.findall(r"^([\d.e-]+)\t(.*)$", text, re.MULTILINE):
        words = [word.strip() for word in rest.partition("|")[0].split(",") if word.strip()]
        if words and words[0] in ("silence", "end", "Z"):
            starts.append((float(time), "silence", "Z"))
        elif words and re.fullmatch(r"[A-Y]'*", words[0]):
            name = words[1] if words[1:] else ""
            label = _SYNONYMS.get(name) or _SYNONYMS.get(name.split(" ")[0], "instrumental")
            starts.append((float(time), label, words[0][0]))
    return [Section(a[0], b[0], a[1], a[2]) for a, b in pairwise(starts)]


def _phrases(text: str) -> list[Phrase]:
    lines: list[tuple[float, tuple[int, ...], int, bool]] = []
    metre, tonic, singing = 4, 0, False
    for line in text.splitlines():
        if found := re.match(r"# metre: *(\d+)/(\d+)", line):
            metre = _beats_in(*found.groups())
        elif found := re.match(r"# tonic: *([A-G][#b]?)", line):
            tonic = pitch_class(found[1])
        elif found := re.match(r"([\d.e-]+)\t(.*)", line):
            remarks = line.rpartition("|")[2]
            sung = singing or "voice" in remarks
            singing = sung and "voice)" not in remarks
            lines.append((float(found[1]), _bars(found[2], metre), tonic, sung))
    return [Phrase(line[0], following[0], *line[1:]) for line, following in pairwise(lines)]


def _bars(line: str, metre: int) -> tuple[int, ...]:
    if "&pause" in line or "*" in line:
        return ()
    bars = [
        _beats_in(*found.groups()) if (found := re.search(r"\((\d+)/(\d+)\)", bar)) else metre
        for bar in line.split("|")[1:-1]
    ]
    repeats = re.search(r"\| x(\d+)", line)
    return tuple(bars) * (int(repeats[1]) if repeats else 1)


def _beats_in(count: str, unit: str) -> int:
    return max(1, int(count) // 3) if unit == "8" else int(count)
