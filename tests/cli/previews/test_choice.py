"""Which tracks and which parts of them are previewed."""

from dataclasses import replace

import pytest

from hookline.audio.decoding import RATE
from hookline.library.store.track import Entry
from tests.audio import clicks, read, tone, write
from tests.cli.previews.tones import CAPTIONS, pitch, times_in
from tests.library.shelf import add_track, analyse
from tests.songs import made_up_analysis


def test_an_export_leaves_out_rejected_tracks_unless_asked_for_them(call, library, tracks):
    library.listening.mark([tracks[0].id], "reject")
    status, said = call("--limit", 1, "-o", "a.wav")
    assert (status, "left out 1 rejected track" in said, pitch(read("a.wav"))) == (0, True, 800)
    assert call("mark:reject", "-o", "b.wav")[0] == 0 and pitch(read("b.wav")) == 500


def test_tracks_without_the_part_are_left_out_and_counted(call, library, tracks):
    add_track(library, made_up_analysis(), write("pop.wav", tone(1)), title="Pop")
    status, said = call("--part", "Bridge", "--limit", 1, "-o", "a.m3u8")
    assert (status, times_in("a.m3u8")) == (0, [72, 82])
    assert "left out 2 tracks with no bridge" in said


def test_a_search_by_chords_previews_its_match_and_other_tracks_as_usual(call, library, tracks):
    chords = ("C:maj",) * 36 + ("Bb:maj", "F:maj")
    add_track(library, made_up_analysis(chords=chords), write("pop.wav", tone(1)), title="Pop")
    assert call("chords:bVII IV OR Ünï", "sort:title", "-o", "a.m3u8")[0] == 0
    assert times_in("a.m3u8") == [72, 88, 7.5, 20]


@pytest.mark.parametrize("name", ["My list", "my LIST"])
def test_a_saved_list_keeps_its_sections_and_lengths(call, library, tracks, tmp_path, name):
    entries = [Entry(tracks[1], 0.0, length=10), Entry(tracks[0])]
    library.playlists.save("My list", entries, "previews")
    assert call(f"playlist:{name}", "-o", "list.m3u8")[0] == 0
    assert times_in("list.m3u8") == [0, 10, 6, 16]


@pytest.mark.parametrize("query", ["-playlist:Heard", "playlist!=Heard"])
def test_the_tracks_outside_a_playlist_can_be_previewed(call, library, tracks, tmp_path, query):
    library.playlists.save("Heard", [Entry(tracks[1])])
    assert call(query, "-o", "list.m3u8")[0] == 0
    lines = (tmp_path / "list.m3u8").read_text().splitlines()
    assert [line for line in lines if line.startswith("#EXTINF")] == [f"#EXTINF:10,{CAPTIONS[0]}"]


def test_tracks_are_analysed_first(call, library, tmp_path):
    track = add_track(library, path=write(tmp_path / "new.wav", clicks(14) + tone(14, level=0.1)))
    assert call("-o", tmp_path / "mix.wav")[0] == 0
    assert library.tracks.get(track.id).status == "analysed"
    assert len(read(tmp_path / "mix.wav")) >= 9.9 * RATE


@pytest.mark.parametrize(
    ("query", "saved", "told"),
    [((), 1, True), (("Band",), 1, True), (("kind:song|mix",), 2, False), (("Ünï",), 1, False)],
)
def test_a_mix_is_left_out_unless_the_query_names_it(call, library, tracks, query, saved, told):
    analyse(library, tracks[1].id, replace(library.analyses.get(tracks[1].id), kind="mix"))
    status, said = call(*query, "-o", "list.m3u8")
    assert status == 0 and f"saved {saved} preview" in said
    assert ("left out 1 talk or mix; ask with kind:speech or kind:mix" in said) == told


def test_a_library_of_talk_alone_says_why_nothing_is_previewed(call, library, tracks):
    for track in tracks:
        analyse(library, track.id, replace(library.analyses.get(track.id), kind="speech"))
    status, said = call("-o", "list.m3u8")
    assert status == 1 and "no song to preview; left out 2 talks and mixes" in said
