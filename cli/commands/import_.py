"""`hookline import`: a label file becomes a correction to one library track."""

import argparse
from pathlib import Path

from hookline.analysis.result import Analysis
from hookline.cli.arguments import add_query
from hookline.cli.context import Context
from hookline.common.errors import HooklineError, UsageError
from hookline.common.text import counted
from hookline.library.store.track import Track

MOST_LISTED = 10
_MIDDLE_SUFFIXES = (".sections", ".chords", ".labels")  # as in SONG.sections.lab


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help=".lab, JAMS, CSV or typed labels")
    add_query(parser)
    parser.add_argument(
        "--only", choices=("sections", "chords"), help="take only these from the file"
    )
    parser.epilog = "QUERY must match one track. Without it, the track is the one named like FILE."


def run(args: argparse.Namespace, context: Context) -> int:
    from hookline.analysis.formats.label_import import read_labels

    track = _find_track(context, args.file, args.query)
    analysis = context.library.analyses.get(track.id)
    labels = read_labels(args.file, analysis or Analysis(track.duration), args.only)
    edit = labels.edit
    context.library.jobs.listen(track.id)
    context.library.corrections.add(track.id, edit)
    for line in labels.left_out[:MOST_LISTED]:
        context.say(f"{args.file}: {line}; left as analysed")
    if more := labels.left_out[MOST_LISTED:]:
        context.say(f"{args.file}: {len(more):,} more labels were left out")
    counts = {"section": len(edit.sections), "chord": len(edit.chords), "beat": len(edit.beats)}
    taken = [counted(count, name) for name, count in counts.items() if count]
    taken += ["the keys" if edit.keys[1:] else "the key"] * bool(edit.key or edit.keys)
    taken += ["the thumbnail"] * bool(edit.thumbnail)
    later = "" if analysis else "; they show once it is analysed"
    context.say(f"imported {', '.join(taken)} for {track.title}{later}")
    return int(bool(labels.left_out))


def _find_track(context: Context, file: Path, query: list[str]) -> Track:
    from hookline.library.query.arguments import select_tracks
    from hookline.library.query.search import search
    from hookline.library.query.tokens import quote

    if query:
        found = select_tracks(context.library, query, or_lyrics=False).distinct()
        count, tracks = len(found), [row.track for row in found.rows(0, 3)]
        if not tracks:
            raise HooklineError("no track in the library matches; `hookline scan` adds a folder")
    else:
        stem = Path(file.stem)
        name = stem.stem if stem.suffix.lower() in _MIDDLE_SUFFIXES else file.stem
        candidates = search(context.library, f"path:{quote(name)}").tracks()
        tracks = [track for track in candidates if track.path.stem in (name, file.stem)]
        tracks = [track for track in tracks if track.path.parent == file.resolve().parent] or tracks
        count = len(tracks)
        if not tracks:
            raise UsageError(f"no track is named like {file}; add a query, or the track's path")
    if count > 1:
        examples = ", ".join(track.title for track in tracks[:3]) + (", …" if count > 3 else "")
        raise UsageError(f"{count:,} tracks match ({examples}); name one, by its path if need be")
    return tracks[0]
