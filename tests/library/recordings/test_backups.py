"""A backup finds its recordings again, in any encoding."""

import numpy as np
import pytest
from msgspec.structs import replace

from hookline.analysis.corrections.edits import SetChord
from hookline.library.backup.restore import Restored, restore
from hookline.library.library import Library
from tests import audio
from tests.library.music import noise_file
from tests.library.recordings.keepsakes import KEPT, NOTHING, TAGS, at, data, hear_all, song
from tests.library.shelf import backup_of


@pytest.mark.parametrize("scanned", ["before", "after", "and heard"])
def test_a_backup_restores_where_the_decoder_rounds_otherwise(library, mp3, scanned):
    with library.database.write() as db:
        for name, taken in db.execute("SELECT audio, fingerprint FROM sounds").fetchall():
            sql = "UPDATE sounds SET fingerprint = ? WHERE audio = ?"
            db.execute(sql, [bytes(4) + taken[4:], name])
    with Library.open(library.database.path.with_name("new.db")) as new:
        new.scanner.scan([mp3.parent] * (scanned != "after"))
        if scanned == "and heard":
            hear_all(new)
        restore(new, backup := backup_of(library))
        hear_all(new)
        assert data(new, at(new, mp3)) == KEPT
        assert restore(new, backup) == Restored()


@pytest.mark.parametrize("scanned", ["before", "after"])
@pytest.mark.parametrize(("seed", "expected"), [(0, KEPT), (1, NOTHING)])
def test_a_backup_finds_the_recording_in_another_encoding(library, mp3, scanned, seed, expected):
    backup = backup_of(library)
    audio.write(mp3, song(seed), "vbr-mp3", **TAGS)
    with Library.open(library.database.path.with_name("new.db")) as new:
        new.scanner.scan([mp3.parent] * (scanned == "before"))
        restore(new, backup)
        new.scanner.scan()
        assert data(new, at(new, mp3)) == expected
        assert restore(new, backup) == Restored()


@pytest.mark.parametrize("force", [False, True])
def test_a_restore_minds_corrections_that_were_made_on_another_encoding(library, music, mp3, force):
    backup = backup_of(library)
    mp3.unlink()
    flac = audio.write(music / "a.flac", song(), **TAGS)
    library.scanner.scan()
    library.corrections.reset(track_id := at(library, flac).id)
    library.corrections.add(track_id, SetChord(4, 6, "G:maj"))
    assert len(restore(library, backup, replace=force).problems) == (not force)
    assert library.corrections.edits(track_id) == [SetChord(4, 6, "D:min" if force else "G:maj")]


def test_what_was_corrected_on_the_new_encoding_prevails_over_a_backup_of_the_old(library, mp3):
    audio.write(mp3, song(), "vbr-mp3", **TAGS)
    with Library.open(library.database.path.with_name("new.db")) as new:
        new.scanner.scan([mp3])
        new.corrections.add(at(new, mp3).id, SetChord(4, 6, "G:maj"))
        restore(new, backup_of(library))
        assert [edit.chord for edit in new.corrections.edits(at(new, mp3).id)] == ["D:min", "G:maj"]


def test_a_backup_keeps_the_order_of_corrections_on_two_encodings(library, music, mp3):
    for name, chord in (("a.flac", "G:maj"), ("a.mp3", "E:7")):
        next(music.glob("a.*")).unlink()
        path = audio.write(music / name, song(), **TAGS)
        library.scanner.scan()
        library.corrections.add(at(library, path).id, SetChord(4, 6, chord))
    with Library.open(library.database.path.with_name("new.db")) as new:
        restore(new, backup := backup_of(library))
        edits = new.corrections.edits(at(new, mp3).id)
        assert [edit.chord for edit in edits] == ["D:min", "G:maj", "E:7"]
        assert restore(new, backup) == Restored()


def test_a_rating_that_an_older_backup_took_from_a_tag_yields_to_the_tag(library, music):
    library.scanner.scan([noise_file(music / "a.wav")])
    library.listening.record(library.tracks.all()[0].id)
    backup = backup_of(library)
    misread = replace(backup, listening=[replace(backup.listening[0], rating=3)])
    assert (restore(library, misread), library.tracks.all()[0].rating) == (Restored(), None)


def test_a_backup_keeps_two_encodings_one_recording(library, music, mp3):
    mp3.unlink()
    flac = audio.write(music / "a.flac", np.concatenate([audio.silence(1), song()]), **TAGS)
    library.scanner.scan()
    with Library.open(library.database.path.with_name("new.db")) as new:
        restore(new, backup := backup_of(library))
        assert data(new, at(new, flac)) == (*KEPT[:3], [SetChord(5, 7, "D:min")], [(4, 8)])
        assert backup_of(new) == backup
