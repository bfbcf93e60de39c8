import shutil
from dataclasses import replace

from hookline.analysis.corrections.edits import Relabel
from hookline.analysis.lyrics import evidence
from hookline.analysis.result import Span
from hookline.library.query.search import search
from hookline.player.exports.formats import track_song, with_found_lyrics
from tests.analysis.lyrics.sung_song import heard, lyrics
from tests.library.music import noise_file
from tests.library.shelf import add_track, analyse
from tests.songs import POP_FORM

NO_CHORUS = heard([(label.replace("chorus", "verse"), bars) for label, bars in POP_FORM])
LRC = "\n".join(f"[{x.start // 60:.0f}:{x.start % 60:.2f}]{x.text}" for x in lyrics().lines)


def choruses(library, track):
    return [chorus.start for chorus in library.analyses.get(track.id).choruses]


def test_lyrics_count_from_the_scan_that_finds_them_to_the_one_that_misses_them(library, music):
    song = noise_file(music / "song.wav")
    track = add_track(library, NO_CHORUS, song)
    shutil.copy(song, music / "copy.wav")
    song.with_suffix(".lrc").write_text(LRC)
    assert choruses(library, track) == []
    library.scanner.scan([music])
    assert choruses(library, track) == [24, 56, 80]
    assert search(library, "chorus:24 corrected:no").ids == [track.id]
    song.with_suffix(".lrc").unlink()
    library.scanner.scan([music])
    assert choruses(library, track) == [] and not search(library, "has:chorus")


def test_a_correction_wins_over_the_lyrics_and_only_it_counts_as_one(library, music):
    (music / "song.lrc").write_text(LRC)
    track = add_track(library, NO_CHORUS, noise_file(music / "song.wav"))
    before = library.analyses.get(track.id)
    assert before.corrected == ()
    after = library.corrections.add(track.id, Relabel((Span(56, 72),), "bridge"))
    assert after.choruses == (before.choruses[0], before.choruses[2])
    assert "sections" in after.corrected and "sung_lines" not in after.corrected


def test_a_search_and_a_chart_follow_stamps_that_had_to_be_shifted(library, music):
    late = lyrics(moved=lambda time: time + 7).lines
    rows = (f"[{x.start // 60:.0f}:{x.start % 60:.2f}]{x.text}" for x in late)
    (music / "song.lrc").write_text("\n".join(rows))
    track = add_track(library, heard(), noise_file(music / "song.wav"))
    analysis = library.analyses.get(track.id)
    assert analysis.lyrics_shift == -7
    assert search(library, "lyrics:marrow").start_of(track.id) == 22.4
    assert with_found_lyrics(track_song(track, analysis)).lyrics == lyrics()


def test_lyrics_are_fitted_when_they_or_the_analysis_change_and_not_at_each_reading(
    library, music, monkeypatch
):
    (music / "song.lrc").write_text(LRC)
    track = add_track(library, replace(NO_CHORUS, key="D minor"), noise_file(music / "song.wav"))
    analyse(library, track.id, NO_CHORUS)
    fitted = evidence.with_lyrics(NO_CHORUS, lyrics())
    monkeypatch.delattr(evidence, "with_lyrics")
    assert library.analyses.get(track.id) == fitted != NO_CHORUS
