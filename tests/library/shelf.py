"""Puts made-up tracks into a library, with or without files behind them."""

import os
import uuid
from dataclasses import replace
from pathlib import Path

from hookline.analysis.corrections.edits import Relabel
from hookline.analysis.result import Methods, Span
from hookline.library.backup.snapshot import back_up
from hookline.library.store import analyses, index, tracks
from hookline.library.store.jobs import Request
from tests.songs import made_up_analysis


def add_track(library, analysis=None, path=None, **tags):
    """`tags` are fields of Track. A path that exists is really scanned, and then given the tags."""
    path = Path(path or f"/music/{tags.get('title', 'track')}.mp3")
    with library.database.write() as db:
        if path.is_file():
            library.scanner.refresh([tracks.canonical(path)])
            track_id = library.tracks.at(path)[0].id
        else:
            row = [os.fsencode(path), uuid.uuid4().hex, path.stem]
            sql = "INSERT INTO tracks (path, audio, title) VALUES (?, ?, ?)"
            track_id = db.execute(sql, row).lastrowid
        analyses.publish(db, tracks.audio_of(db, track_id), [track_id])
        if analysis:
            analyse(library, track_id, analysis)
        for name, value in tags.items():
            db.execute(f'UPDATE tracks SET "{name}" = ? WHERE id = ?', [value, track_id])
        index.index_tracks(db, [track_id])
    return library.tracks.get(track_id)


def relabel(at, label):
    """Makes a correction to the section of `made_up_analysis()` that plays at that second."""
    section = next(s for s in made_up_analysis().sections if s.start <= at < s.end)
    return Relabel((Span(section.start, section.end),), label)


def analyse(library, track_id, analysis):
    """Stores an analysis as the result of the default methods."""
    job = library.jobs.job(track_id, Request(Methods(), force=True))
    library.jobs.store(replace(job, methods=analysis.methods), analysis)


def analyses_of(library, ids):
    """Return the analyses by track id, for the tracks that have one."""
    return {track_id: found for track_id in ids if (found := library.analyses.get(track_id))}


def backup_of(library):
    backup, whole = back_up(library.database.path)
    assert whole
    return backup


def text_of(backup):
    return "".join(backup.to_text())
