"""Maps and plain sentences: a selection at a glance, and one song beside it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from hookline.analysis.result import LABELS, Analysis
from hookline.common.text import counted
from hookline.library.query.likeness import label_shares
from hookline.library.query.results import Ids
from hookline.library.query.texts import Mask
from hookline.library.statistics.figure import Figure, NamedMap, Titles, tally
from hookline.library.statistics.sample import Sample
from hookline.library.store.summary import unpack_sections

FEWEST_SONGS = 6  # songs for a word on what is usual: with five, even all agreeing may be chance
MANY = 20  # songs from which a share is told as a fraction, and not as a count
_SENTENCES = 6
_CANDIDATES = 2000  # songs, evenly spread, among which the typical one is sought
_WORDS = "no one two three four five six seven eight nine ten".split()  # noqa: SIM905
_FRACTIONS = [
    *((1, n) for n in range(2, 11)),
    *((2, 3), (3, 4), (2, 5), (3, 5), (4, 5), (7, 10), (9, 10)),
]


class Finding(NamedTuple):
    """These tracks have the trait of that name, which is heard at `part`."""

    name: str  # its row in exports
    ids: Ids
    part: str = ""
    sentence: str = ""  # what a portrait says of it


def overview(songs: Sample, figures: Sequence[Figure]) -> Figure:
    """The sentences take their numbers from the plots in `figures`, so that the two agree."""
    found = _findings(songs, {figure.name: figure for figure in figures}) if len(songs) > 1 else []
    told = islice((finding for finding in found if len(finding.ids)), _SENTENCES)
    meaning = (
        "What is usual here" if len(songs) >= FEWEST_SONGS else "Too few songs to say what is usual"
    )
    return portrait(("overview", "Overview", meaning), songs, list(told))


def portrait(titles: Titles, songs: Sample, findings: list[Finding]) -> Figure:
    """The first row is the most typical song, which has the map."""
    maps = []
    if len(songs):
        typical = _most_typical(songs)
        sql = "SELECT title, artist, duration, sections FROM tracks JOIN track_structure USING (id)"
        row = songs.catalog.db.execute(f"{sql} WHERE id = ?", [typical]).fetchone()
        title, artist, duration, sections = row
        maps = [NamedMap.of(title, artist, Analysis(duration, sections=unpack_sections(sections)))]
        sentence = "Most typical: " * (len(songs) > 1) + maps[0].name
        findings = [Finding("typical", np.array([typical]), sentence=sentence), *findings]
    rows, counts = [each.name for each in findings], [len(each.ids) for each in findings]
    figure = tally(
        titles, len(songs), rows, counts, lambda n: findings[n].ids, lambda n: findings[n].part
    )
    return replace(figure, kind="portrait", sentences=[f.sentence for f in findings], maps=maps)


def share(count: int, total: int) -> str:
    """Return a share in words, such as "3 of 7", "half" or "one in nine"."""
    if count == total:
        return {1: "the only one", 2: "both"}.get(total, f"all {total:,}")
    if abs(2 * count - total) <= 1 and total >= FEWEST_SONGS:
        return "half"
    if total < MANY or count <= 2:  # one or two songs make no rate
        return f"{count} of {total}"
    if not 0.095 <= count / total <= 0.95:
        return "nearly all" if 2 * count > total else f"one in {total / count:,.0f}"
    part, whole = min(_FRACTIONS, key=lambda pair: abs(pair[0] / pair[1] - count / total))
    return "half" if whole == 2 else f"{_WORDS[part]} in {_WORDS[whole]}"


def proportion(count: int, total: int) -> str:
    """Return a share for the end of a sentence, such as "3 of 7" or "85%"."""
    in_words = total < MANY or not 0.005 * total < count < 0.995 * total  # never 0% or 100%
    return share(count, total) if in_words else f"{count / total:.0%}"


def minutes(seconds: float) -> str:
    return "{}:{:02}".format(*divmod(round(seconds), 60))


def _most_typical(songs: Sample) -> int:
    """Return the id of the song that is nearest to the medians of form and length."""
    step = len(songs) // _CANDIDATES + 1
    records = {name: column[::step] for name, column in songs.records.items()}
    durations = songs.durations[::step]
    # A song without a chorus is typical only where most are.
    chorus = np.where(np.isnan(records["chorus"]), durations, records["chorus"])
    if (sung := records["choruses"] > 0).mean() >= 0.5:
        chorus[~sung] = np.nan
    measures = np.column_stack([chorus, durations, records["choruses"]])
    distances = np.abs(measures - np.nanmedian(measures, axis=0))
    shares = label_shares(records)
    distances = np.column_stack([distances, np.abs(shares - np.median(shares, axis=0)).sum(axis=1)])
    scaled = distances / np.nanmean(distances, axis=0).clip(1e-9)
    return int(songs.ids[::step][np.nanargmin(scaled.sum(axis=1))])


def _findings(songs: Sample, figures: dict[str, Figure]) -> Iterator[Finding]:
    """Yield the findings in the order of their interest to someone who writes songs."""
    records = songs.records

    def those(name: str, mask: Mask, one: str, several: str, part: str = "") -> Finding:
        how_many = share(int(mask.sum()), len(songs))
        verb = one if how_many.startswith(("one ", "1 ")) else several
        return Finding(name, songs.ids[mask], part, f"{how_many.capitalize()} {verb}.")

    yield from _time_to_chorus(songs, figures["first_chorus_bars"])
    yield _rise(songs, "louder", 0.5, "The chorus is {}", ("louder", "quieter"), "{:.1f} dB ")
    yield from _lengths(songs, figures["section_lengths"], figures["section_bars"])
    if (openings := figures["chorus_openings"]).rows and openings.tracks[0, 0] > 1:
        how_many = proportion(openings.tracks[0, 0], openings.basis)
        sentence = f"The chorus most often opens on {openings.rows[0]} ({how_many})."
        yield Finding("opening chord", openings.behind(0, 0), "chorus@0", sentence)
    yield those("key change", records["key_changes"] > 0, "changes key", "change key", "key-change")
    yield those("bridge", songs.seconds("bridge") > 0, "has a bridge", "have a bridge", "bridge")
    yield those("no chorus", records["choruses"] == 0, "has no chorus", "have no chorus")
    yield _rise(songs, "more_chords", 0.125, "The chorus changes chords {}", ("faster", "slower"))
    yield those("minor", songs.minor, "is in a minor key", "are in a minor key")


def _time_to_chorus(songs: Sample, in_bars: Figure) -> Iterator[Finding]:
    times = songs.records["chorus"]
    if (sung := int(np.count_nonzero(times >= 0))) > 1:
        # The median as its plot tells it, unless that second leaves out more than half.
        limit = round(middle := float(np.nanmedian(times)))
        if share(int(np.sum(times <= limit)), sung) != "half":
            limit = math.ceil(middle)
        ids = songs.ids[times <= limit]
        how_many = share(len(ids), sung)
        reach = "reaches" if len(ids) == 1 else "reach"
        who = f"{how_many.capitalize()} {reach} the chorus"
        if sung < len(songs):
            how_many = how_many.removesuffix(f" {sung:,}").removesuffix(" of")
            who = f"Of {sung:,} with a chorus, {how_many} {reach} it"
        bars = in_bars.median if sung >= FEWEST_SONGS else None
        after = f" ({counted(round(bars.value), 'bar')})" if bars else ""
        yield Finding("first chorus", ids, "chorus@0", f"{who} by {minutes(limit)}{after}.")


def _rise(
    songs: Sample, field: str, least: float, claim: str, ways: tuple[str, str], amount: str = ""
) -> Finding:
    """Tell how the chorus differs from the verse: as a rule only if the sign test bears it out."""
    values = songs.records[field]
    known, (up, down) = ~np.isnan(values), (values >= least, values <= -least)
    way, mask = (ways[0], up) if up.sum() >= down.sum() else (ways[1], down)
    usual = abs(float(np.median(values[known]))) if known.any() else 0
    differing = int(up.sum() + down.sum())
    lead = 2 * int(mask.sum()) - differing
    if differing >= FEWEST_SONGS and lead >= 2 * math.sqrt(differing) and usual >= least:
        sentence = f"{claim.format(amount.format(usual) + way)} than the verse."
    else:
        how_many = proportion(int(mask.sum()), int(known.sum()))
        sentence = f"{claim.format(way)} than the verse in {how_many}."
    name = "loudness" if field == "louder" else "chord rate"
    return Finding(name, songs.ids[mask], "lift", sentence)


def _lengths(songs: Sample, seconds: Figure, bars: Figure) -> Iterator[Finding]:
    both = ~np.isnan(songs.records["more_bars"])
    if both.sum() >= FEWEST_SONGS:
        (verse, verse_time), (chorus, chorus_time) = (
            (round(bars.values[row, 0]), minutes(seconds.values[row, 0]))
            for row in map(LABELS.index, ("verse", "chorus"))
        )
        sentence = (
            f"A verse lasts {counted(verse, 'bar')} ({verse_time}),"
            f" a chorus {chorus} ({chorus_time})."
        )
        yield Finding("lengths", songs.ids[both], "lift", sentence)
