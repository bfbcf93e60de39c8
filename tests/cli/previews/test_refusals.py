"""What `previews` will not overwrite, and how it explains a wrong call."""

import pytest

from tests.audio import read, tone, write
from tests.cli.previews.tones import pitch


def test_an_export_says_what_may_disappoint(call, tracks):
    assert "no join could be beat-matched" in call("--beatmatch", "-o", "a.wav")[1]
    assert call("-o", "a.xspf")[1].count("only VLC and Hookline obey") == 1


@pytest.mark.parametrize(
    ("target", "there"),
    [("a.xspf", "a.xspf"), ("a.mp3", "a.mp3"), ("a.wav", "a.cue"), ("", "02 Band - Ünï 曲.mp3")],
)
def test_nothing_is_overwritten_unasked(call, tracks, tmp_path, target, there):
    (folder := tmp_path / "out").mkdir()
    (folder / there).write_text("mine")
    status, said = call("-o", folder / target)
    assert (status, "already exists" in said) == (1, True)
    assert [(path.name, path.read_text()) for path in folder.iterdir()] == [(there, "mine")]
    assert call("--force", "-o", folder / target)[0] == 0
    assert (folder / there).stat().st_size > 50


@pytest.mark.parametrize("album", ["Live.flac", "Live.wav"])
def test_not_even_force_replaces_an_albums_cue_sheet(call, tracks, tmp_path, album):
    sheet = f'FILE "{album}" WAVE\n  TRACK 01 AUDIO\n    INDEX 01 00:00:00\n'
    (tmp_path / "Live.cue").write_text(sheet)
    status, said = call("--force", "-o", "Live.wav")
    assert (status, "Live.cue is the cue sheet of other music" in said) == (1, True)
    assert (tmp_path / "Live.cue").read_text() == sheet and not (tmp_path / "Live.wav").exists()


def test_force_replaces_a_mixs_own_cue_sheet_and_not_another_mixs(call, tracks):
    names = ("a.wav", "a.wav", "a.flac")
    assert [call("--force", "-o", name)[0] for name in names] == [0, 0, 1]


def test_clips_replace_clips_and_no_other_music_of_their_name(call, tracks, tmp_path):
    arguments = ("--force", "--format", "wav", "-o", "album/")
    assert [call(*arguments)[0], call(*arguments)[0]] == [0, 0]
    song = write(tmp_path / "album" / "02 Band - Ünï 曲.wav", tone(0.1))
    before = song.read_bytes()
    status, said = call(*arguments)
    assert (status, "not one of Hookline's clips" in said, song.read_bytes()) == (1, True, before)


def test_not_even_force_overwrites_music(call, tracks):
    before = tracks[0].path.read_bytes()
    status, said = call("--force", "-o", tracks[0].path)
    assert (status, "is a track of your library" in said) == (1, True)
    assert tracks[0].path.read_bytes() == before


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        (["nothing-like-it", "-o", "a.mp3"], 1, "no track that can be played matches"),
        (["nothing-like-it"], 1, "no track that can be played matches"),
        (["-o", "a.docx"], 2, "can't be saved as .docx"),
        (["-o", "nowhere/a.mp3"], 1, "there is no folder nowhere"),
        (["-o", "a.mp3", "--format", "wav"], 2, "--format is for a folder"),
        (["--length", "2"], 2, "from 3 up"),
        (["--part", "hook"], 2, "'hook' is no part of a song; use one of intro, verse"),
        (["--part", "chords:H"], 2, "is not a chord"),
        (["--part", "bridge"], 1, "no song to preview; left out 2 tracks with no bridge"),
        (["--total", "soon"], 2, "'soon' is no total"),
        (["--total", "15:00", "-o", "a.mp3"], 1, "2 songs can't fill 15:00, only 0:40"),
        (["--beatmatch", "-o", "a.m3u8"], 2, "--beatmatch is for one mix"),
    ],
)
def test_a_wrong_call_is_explained(call, tracks, tmp_path, words, status, cause):
    outcome, said = call(*words)
    assert (outcome, cause in said) == (status, True)
    assert [path.name for path in tmp_path.iterdir()] == ["music"]


def test_a_vanished_file_is_named_and_the_rest_saved(call, tracks):
    tracks[0].path.unlink()
    status, said = call("-o", "mix.wav")
    assert (status, said.splitlines()[0]) == (1, f"hookline: {tracks[0].path} does not exist")
    assert pitch(read("mix.wav")) == 800
