"""What the tracks of one query have that those of another don't."""

from collections.abc import Iterator

import numpy as np

from hookline.library.query.browse import Groups
from hookline.library.query.catalog import Numbers
from hookline.library.query.results import Ids
from hookline.library.statistics import distributions, sections
from hookline.library.statistics.figure import COMMONEST, Figure, Measure
from hookline.library.statistics.portraits import Finding
from hookline.library.statistics.sample import Sample

CANDIDATES = 100  # of each ranking: what marks a few tracks out is rare among all
SIGNIFICANCE = 0.05  # the probability that any trait at all is called clear by mistake
_TAIL = 1000  # terms of Fisher's sum: six standard deviations even for 100,000 tracks


def differences(sample: Sample, sides: Groups) -> Figure:
    """`sample` holds both sides. Traits are ranked by Fisher's exact test."""
    ids = sample.catalog.ids
    member = np.zeros((2, ids.max(initial=0) + 1), bool)
    member[sides.group, ids[sides.places]] = True
    songs = sample.songs
    found, sizes = [], []
    for among, traits in ((songs, _form_traits(songs)), (sample, _sound_traits(sample))):
        size = member[:, among.ids].sum(1)
        for trait in traits if size.all() else ():
            found.append(trait)
            sizes.append(size)
    counts = np.array([member[:, t.ids].sum(1) for t in found], np.int64).reshape(-1, 2)
    totals = np.array(sizes, np.int64).reshape(-1, 2)
    log_factorials = np.append(0, np.cumsum(np.log(np.arange(1, 2 * len(sample) + 1))))
    log_p = np.array([_log_p(*pair, log_factorials) for pair in zip(counts, totals, strict=True)])
    shares = sections.percent(counts, totals)
    differing = np.flatnonzero(shares[:, 0] != shares[:, 1])
    order = differing[np.argsort(log_p[differing], kind="stable")][:COMMONEST].tolist()
    # Both tails count, and so does each trait that was tried (Bonferroni).
    clear = int(np.sum(log_p[order] < np.log(SIGNIFICANCE / max(2 * len(found), 1))))
    kept = [found[row] for row in order]
    return Figure(
        "differences",
        "What differs",
        f"Share of tracks, the clearest first; {_verdict(clear, len(order))}",
        "pairs",
        basis=len(sample),
        rows=[trait.name for trait in kept],
        columns=[Measure("query", "percent"), Measure("versus", "percent")],
        values=shares[order],
        tracks=counts[order],
        behind=lambda row, side: kept[row].ids[member[side, kept[row].ids]],
        part=lambda row, _: kept[row].part,
        ticks=sides.names,
        left_out=sample.left_out,
    )


def _form_traits(songs: Sample) -> Iterator[Finding]:
    """Times are given as thresholds, since one narrow bar of a histogram tells little."""
    chorus, intro = songs.records["chorus"], songs.seconds("intro")
    counts, louder = songs.records["choruses"], songs.records["louder"]
    masks = {
        "no chorus": (counts == 0, ""),
        "chorus within 0:30": (chorus < 30, "chorus@0"),
        "chorus after 1:00": (chorus >= 60, "chorus@0"),
        "4 choruses or more": (counts >= 4, ""),
        "a lift of 3 dB or more": (louder >= 3, "lift"),
        "intro under 0:05": (intro < 5, ""),
        "intro over 0:20": (intro > 20, "intro"),
        "shorter than 3:00": (songs.durations < 180, ""),
        "longer than 5:00": (songs.durations > 300, ""),
        "a pre-chorus": (songs.seconds("pre-chorus") > 0, "pre-chorus"),
        "a bridge": (songs.seconds("bridge") > 0, "bridge"),
        "an instrumental part": (songs.seconds("instrumental") > 0, "instrumental"),
        "an outro": (songs.seconds("outro") > 0, "outro"),
        "a change of key": (songs.records["key_changes"] > 0, "key-change"),
    }
    yield from (Finding(name, songs.ids[mask], part) for name, (mask, part) in masks.items())
    yield from _rows("form {}", distributions.forms(songs, CANDIDATES))


def _sound_traits(sample: Sample) -> Iterator[Finding]:
    tempo = np.round(sample.records["tempo"])
    masks = {
        "a minor key": sample.minor,
        "under 90 BPM": tempo < 90,
        "90–119 BPM": (tempo >= 90) & (tempo < 120),
        "120–139 BPM": (tempo >= 120) & (tempo < 140),
        "140 BPM or more": tempo >= 140,
    }
    yield from (Finding(name, sample.ids[mask]) for name, mask in masks.items())
    yield from _rows("in {}", distributions.keys(sample))
    yield from _rows("the chord {}", distributions.chords(sample, CANDIDATES))
    yield from _rows("{}", distributions.progressions(sample, CANDIDATES))


def _rows(wording: str, ranking: Figure) -> Iterator[Finding]:
    for row, name in enumerate(ranking.rows):
        yield Finding(wording.format(name), ranking.behind(row, 0), ranking.part(row, 0))


def _log_p(counts: Ids, sizes: Ids, log_factorials: Numbers) -> float:
    """Return the log probability of so large a lead by chance, in one hypergeometric tail."""

    def log_choose(n: int, k: Ids | int) -> Numbers:
        return log_factorials[n] - log_factorials[k] - log_factorials[n - k]

    lead, both = int(np.argmax(counts / sizes)), int(counts.sum())
    leads = np.arange(counts[lead], min(sizes[lead], both, counts[lead] + _TAIL) + 1)
    ways = log_choose(sizes[lead], leads) + log_choose(sizes[1 - lead], both - leads)
    return float(np.logaddexp.reduce(ways) - log_choose(int(sizes.sum()), both))


def _verdict(clear: int, rows: int) -> str:
    if clear in (0, rows):
        return "none is likely to be chance" if clear else "all may be chance"
    return f"all but the first {f'{clear} ' * (clear > 1)}may be chance"
