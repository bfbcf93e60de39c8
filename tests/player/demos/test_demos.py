import numpy as np
import pytest

from hookline.analysis.engine import analyse
from hookline.audio.decoding import RATE, probe
from hookline.player.demos import demo_songs
from hookline.player.demos.score import PatternStep, read_scores, steps
from tests.audio import read
from tests.player.playback.rig import find, pcm
from tests.player.ui.harness import running

SONGS = read_scores()
EACH = pytest.mark.parametrize("number", range(len(SONGS)), ids=[song.title for song in SONGS])


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return list(demo_songs(tmp_path_factory.mktemp("demos") / "new folder"))


def starts_of(song, name):
    return [time for part, time in zip(song.form, song.starts(), strict=False) if part == name]


def test_a_pattern_holds_rests_and_repeats():
    expected = [(0, 2, "a"), (3, 3, "b"), (6, 2, "c"), (8, 2, "a"), (11, 1, "b")]
    assert list(steps("a - . b | - c", 3)) == [PatternStep(*step) for step in expected]


@EACH
def test_every_tune_fills_its_part(number):
    song = SONGS[number]
    for name, part in song.parts.items():
        if "tune" in part:
            bars = [len(bar.split()) for bar in part["tune"].split("|")]
            assert len(bars) == song.bars(name)
            assert set(bars) <= {1, 8}


@EACH
def test_a_song_is_tagged_unclipped_and_loudest_in_its_three_choruses(files, number):
    song, info, samples = SONGS[number], probe(files[number]), read(files[number])
    assert (info.tags["title"], info.tags["artist"]) == (song.title, "Hookline")
    assert 90 < info.duration < 150
    assert 0.6 < np.abs(samples).max() < 0.9
    assert np.abs(samples[-100:]).max() < 1e-3

    def level(start):
        return 20 * np.log10(samples[round(start * RATE) :][: 15 * RATE].std())

    (verse,), choruses = starts_of(song, "verse"), starts_of(song, "chorus")
    assert len(choruses) == 3
    assert all(3 < level(chorus) - level(verse) < 8 for chorus in choruses)


def test_only_what_is_missing_is_rendered_and_only_when_asked_for(files, tmp_path):
    (tmp_path / files[0].name).write_bytes(b"already there")
    assert next(demo_songs(tmp_path)).read_bytes() == b"already there"
    assert [path.name for path in tmp_path.iterdir()] == ["01 Open Window.flac"]


@EACH
async def test_the_analysis_finds_each_chorus_and_the_chorus_key_plays_it(files, number, home):
    song, path = SONGS[number], files[number]
    analysis, whole = analyse(path), pcm(read(path))
    assert analysis.tempo == pytest.approx(song.tempo, rel=0.02)
    written = starts_of(song, "chorus")
    async with running(home, {path: analysis}) as ui:
        ui.player.play([track.id for track in ui.tracks])
        for start in (*written, written[0]):
            await ui.press("c")
            assert start - 1 < ui.state.position < start + 0.1  # the first word is on the bar line
            first = round(ui.state.position * RATE)
            assert find(await ui.hear(0.2), whole[first : first + RATE // 10]) is not None
