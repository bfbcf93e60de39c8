"""The Harmonix Set's section labels: the order and length of sections in newer pop."""

from collections import defaultdict
from itertools import pairwise
from pathlib import Path

from hookline.analysis.result import LABELS, Label, Section
from training.tables import read_rows

_SYNONYMS: dict[str, Label] = {
    **{label: label for label in LABELS},
    "prechorus": "pre-chorus",
    "postchorus": "chorus",
    "altchorus": "chorus",
    "quietchorus": "chorus",
    "end": "silence",
}


def read_forms(folder: Path) -> list[list[Section]]:
    """From the pack's sections.tsv, or the published folder of one .txt a song."""
    songs: defaultdict[str, list[tuple[float, str]]] = defaultdict(list)
    if (packed := folder / "sections.tsv").exists():
        for song, start, label in read_rows(packed)[1:]:
            songs[song].append((float(start), label))
    for path in sorted(folder.glob("*.txt")):
        songs[path.stem] = [(float(start), label) for start, label in read_rows(path)]
    return [
        [
            Section(start, end, _SYNONYMS.get(name.rstrip("0123456789"), "instrumental"), name)
            for (start, name), (end, _) in pairwise(rows)
        ]
        for rows in songs.values()
    ]
