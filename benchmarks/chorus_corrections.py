"""Prints how far the two chorus keys help: python -m benchmarks.chorus_corrections DATA

A listener who knows the reference is simulated. `--cache DIR` keeps the analyses for another run.
"""

import argparse
import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.scoring import NEAR, Scores, chorus_scores, means
from hookline.analysis.corrections.chorus import REACTION, chorus_starts_here, not_the_chorus
from hookline.analysis.corrections.replay import apply_edits
from hookline.analysis.corrections.timeline import overlap
from hookline.analysis.engine import analyse, analyse_chroma
from hookline.analysis.labels import whole_choruses
from hookline.analysis.result import Analysis, Span
from training.tables import read_rows

SETS = ("billboard-dev", "songs", "generated")
HEARD = 15.0  # seconds after a jump, most of which must be chorus


def correction_scores(found: Analysis, real: Sequence[Span]) -> Scores:
    """The first try is `c` from the song's start, and the second is `X` where that landed."""

    def landing(analysis: Analysis) -> Span:
        return [*whole_choruses(analysis.sections), analysis.thumbnail or Span(0.0, 0.0)][0]

    def on_the_start(span: Span) -> bool:
        return any(abs(span.start - chorus.start) <= NEAR for chorus in real)

    def in_a_chorus(span: Span) -> bool:
        heard = Span(span.start, min(span.end, span.start + HEARD))
        return on_the_start(span) or sum(overlap(heard, c) for c in real) > heard.length / 2

    first = landing(found)
    second = landing(apply_edits(found, not_the_chorus(found, first.start)))
    marked = apply_edits(found, chorus_starts_here(found, real[0].start + REACTION))
    return {
        "in a chorus": in_a_chorus(first),
        "within two tries": in_a_chorus(first) or in_a_chorus(second),
        "on its start": on_the_start(first),
        "within two": on_the_start(first) or on_the_start(second),
        "`chorus_f`": chorus_scores(found, real)["chorus_f"],
        "after one `H`": chorus_scores(marked, real)["chorus_f"],
    }


def songs_with_a_chorus(folder: Path, cache: Path | None) -> Iterator[tuple[Analysis, list[Span]]]:
    for path in sorted(folder.iterdir()):
        is_chroma = path.suffix == ".npz"
        table = path.with_suffix(".sections.tsv" if is_chroma else ".chorus.tsv")
        if path.suffix not in (".npz", ".mp3", ".ogg", ".opus") or not table.exists():
            continue
        rows = [row for row in read_rows(table) if not is_chroma or row[2] == "chorus"]
        if not rows:
            continue
        saved = cache and cache / folder.name / f"{path.stem}.json"
        if saved and saved.exists():
            found = Analysis.from_dict(json.loads(saved.read_text()))
        else:
            found = analyse_chroma(path) if is_chroma else analyse(path)
            if saved:
                saved.parent.mkdir(parents=True, exist_ok=True)
                saved.write_text(json.dumps(found.to_dict()))
        yield found, [Span(float(row[0]), float(row[1])) for row in rows]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help=f"holds {', '.join(SETS)}")
    parser.add_argument("--cache", type=Path, help="of analyses, as SET/ID.json")
    parser.add_argument("--sets", nargs="+", default=SETS)
    args = parser.parse_args()
    for number, name in enumerate(args.sets):
        songs = [correction_scores(*s) for s in songs_with_a_chorus(args.data / name, args.cache)]
        figures = means(songs)
        if not number:
            print("| set | songs |", " | ".join(figures), "|")
            print("|" + " --- |" * (len(figures) + 2))
        cells = " | ".join(f"{figure:.2f}" for figure in figures.values())
        print(f"| {name} | {len(songs)} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
