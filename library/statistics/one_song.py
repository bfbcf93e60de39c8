"""One song beside a selection: where it is unusual, and which songs are built most like it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hookline.analysis.result import LABELS
from hookline.common.text import counted
from hookline.library.query.catalog import Numbers
from hookline.library.query.digests import Records, unpack_records
from hookline.library.query.likeness import Build, label_shares, most_alike
from hookline.library.query.texts import Mask
from hookline.library.statistics.figure import Figure, Measure, NamedMap
from hookline.library.statistics.portraits import (
    FEWEST_SONGS,
    Finding,
    minutes,
    portrait,
    proportion,
)
from hookline.library.statistics.sample import Sample
from hookline.library.store import harmony
from hookline.library.store.digest import NOTHING, digest
from hookline.library.store.summary import summarise

UNUSUAL = 80  # per cent of the songs that it must differ from, in one direction
_ALIKE = 3  # songs that are named
_AMOUNTS = {  # what is said of each, and the words for less and for more
    "first chorus": ("The chorus comes at {time}", "earlier", "later"),
    "intro": ("The intro lasts {time}", "shorter", "longer"),
    "chorus length": ("A chorus lasts {time}", "shorter", "longer"),
    "choruses": ("It has {value:.0f} chorus{es}", "fewer", "more"),
    "in chorus": ("{value:.0f}% of it is chorus", "less", "more"),
    "loudness": ("The chorus is {lift} than the verse", "less of a lift", "more of a lift"),
    "length": ("It lasts {time}", "shorter", "longer"),
    "tempo": ("The tempo is {value:.0f} BPM", "slower", "faster"),
}


class Trait(NamedTuple):
    name: str
    fact: str  # about the song, such as "The chorus comes at 0:52"
    contrast: str  # such as "later than in"
    others: Mask  # the songs that it differs from in that way
    known: Mask  # and all those that it was compared with

    @property
    def percent(self) -> int:
        return round(100 * int(self.others.sum()) / int(self.known.sum()))


def beside(song: NamedMap, songs: Sample) -> Figure:
    """The rows are the most typical song, the traits from the most unusual, and the most alike."""
    summary = summarise(song.analysis)
    own = unpack_records(digest(song.analysis, summary).record)
    traits = [*_amounts(own, song.analysis.duration, songs), *_choices(own, songs)]
    traits = sorted((t for t in traits if t.known.any()), key=lambda trait: -trait.percent)
    findings = [_finding(trait, songs) for trait in traits]
    if len(songs) > _ALIKE and summary.form:
        build = Build(own, summary.form, summary.chords)
        ids = most_alike(songs.catalog, songs.mask, build)[:_ALIKE]
        sql = "SELECT title FROM tracks WHERE id = ?"
        titles = (songs.catalog.db.execute(sql, [n]).fetchone()[0] for n in ids.tolist())
        findings.append(Finding("alike", ids, sentence=f"Built most like it: {' · '.join(titles)}"))
    unusual = sum(trait.percent >= UNUSUAL for trait in traits)
    meaning = f"It stands apart from {UNUSUAL}% or more in {counted(unusual, 'way')}"
    if len(songs) < FEWEST_SONGS:
        meaning = "Too few songs to say what is unusual"
    elif not unusual:
        meaning = "Nothing stands out"
    figure = portrait(("song", "One song", meaning), songs, findings)
    percents = {trait.name: trait.percent for trait in traits}
    return replace(
        figure,
        columns=[Measure("differs from", "percent")],
        values=np.array([percents.get(row, np.nan) for row in figure.rows], float)[:, None],
        maps=[song, *figure.maps],
    )


def _finding(trait: Trait, songs: Sample) -> Finding:
    count, total = int(trait.others.sum()), int(trait.known.sum())
    if 2 * count <= total:
        usual = ", as is usual" * (total >= FEWEST_SONGS)
        return Finding(trait.name, songs.ids[trait.known], sentence=f"{trait.fact}{usual}.")
    sentence = f"{trait.fact}, {trait.contrast} {proportion(count, total)}."
    return Finding(trait.name, songs.ids[trait.others], sentence=sentence)


def _measured(records: Records, durations: Numbers) -> dict[str, Numbers]:
    """Return the _AMOUNTS, rounded as they are told, so that what reads as equal is equal."""
    intro, chorus = (records["seconds"][:, LABELS.index(label)] for label in ("intro", "chorus"))
    choruses = np.where(records["choruses"] > 0, records["choruses"], np.nan)
    in_chorus = 100 * label_shares(records)[:, LABELS.index("chorus")]
    return {
        "first chorus": np.floor(records["chorus"]),  # as a clock shows it
        "intro": np.where(intro > 0, intro.round(), np.nan),
        "chorus length": (chorus / choruses).round(),
        "choruses": choruses,
        "in chorus": np.where(chorus > 0, in_chorus.round(), np.nan),
        "loudness": records["louder"].round(1),
        "length": np.floor(durations),
        "tempo": records["tempo"].round(),
    }


def _amounts(own: Records, duration: float, songs: Sample) -> Iterator[Trait]:
    theirs = _measured(songs.records, songs.durations)
    bars = {"first chorus": own["bars_to_chorus"][0], "intro": own["intro_bars"][0]}
    for name, (value,) in _measured(own, np.array([duration])).items():
        if not np.isnan(value):
            fact, less, more = _AMOUNTS[name]
            lift = f"{abs(value):.1f} dB {'quieter' if value < 0 else 'louder'}"
            fact = fact.format(
                value=value, lift=lift, time=minutes(value), es="es" * int(value != 1)
            )
            fact += f" ({counted(int(bars[name]), 'bar')})" if bars.get(name, 0) > 0 else ""
            below, above = theirs[name] < value, theirs[name] > value
            way, others = (more, below) if below.sum() >= above.sum() else (less, above)
            yield Trait(name, fact, f"{way} than in", others, ~np.isnan(theirs[name]))


def _choices(own: Records, songs: Sample) -> Iterator[Trait]:
    """Yield what the song does that most of the songs don't."""
    fields = "seconds", "opening", "key", "key_changes"
    records = {name: np.concatenate([own[name], songs.records[name]]) for name in fields}
    everyone, opening = np.ones(len(songs) + 1, bool), records["opening"]
    choices = []
    for thing in ("an intro", "a pre-chorus", "a chorus", "a bridge"):
        label = thing.split()[1]
        has = records["seconds"][:, LABELS.index(label)] > 0
        choices.append(
            (f"has {label}", f"It has {thing if has[0] else f'no {label}'}", has, everyone)
        )
    changes = records["key_changes"] > 0
    fact = "It changes key" if changes[0] else "It stays in one key"
    choices.append(("key change", fact, changes, records["key"] != NOTHING))
    if opening[0] != NOTHING:
        fact = f"The chorus opens on {harmony.numeral_of_bit(int(opening[0]))}"
        choices.append(("opening chord", fact, opening, opening != NOTHING))
    for name, fact, values, known in choices:
        others = (known & (values != values[0]))[1:]
        if known[0] and 2 * others.sum() > known[1:].sum():
            yield Trait(name, fact, "unlike", others, known[1:])
