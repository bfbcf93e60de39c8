"""Keys in the real app against the samples that come out."""

import numpy as np
import pytest

from hookline.audio.decoding import RATE
from hookline.player.playback.mix.fades import frames_in
from hookline.player.playback.programme.cues import JOIN
from tests import audio
from tests.songs import made_up_analysis

# At 197 BPM no bar line falls on a round number, or on the edge of a codec's frame.
FORM = (("intro", 1), ("verse", 2), ("chorus", 1), ("verse", 2), ("chorus", 1), ("outro", 1))
SONG = made_up_analysis(FORM, tempo=197.0)
FADE = 2 * frames_in(JOIN)  # a jump fades out, then in, up to the first sample of its target
LSB = 2  # of 16 bits: rounding, and a lossy decoder's state after a seek


def decoded(path):
    return np.round(audio.read(path) * 32768).clip(-32768, 32767).astype(int)  # AAC overshoots


def assert_plays_from(heard, whole, seconds):
    first, after_fade = round(seconds * RATE), heard[FADE:]
    assert np.abs(after_fade - whole[first : first + len(after_fade)]).max() <= LSB


@pytest.mark.parametrize("kind", ["vbr-mp3", "vorbis", "flac", "m4a"])
async def test_chorus_and_section_keys_land_on_the_first_sample(open_app, tmp_path, kind):
    path = tmp_path / "music" / f"song{audio.KINDS[kind][0]}"
    whole = decoded(audio.write(path, audio.warble(SONG.duration), kind))
    async with open_app(files={path: SONG}) as ui:
        await ui.press("enter")
        _, verse, chorus, second_verse, last_chorus, _ = (
            s.start for s in ui.state.analysis.sections
        )
        opening = await ui.hear(0.3)
        assert np.abs(opening[FADE:] - whole[FADE : len(opening)]).max() <= LSB
        for key, landing in [
            ("]", verse), ("c", chorus), ("c", last_chorus), ("c", chorus),
            ("]", second_verse), ("[", chorus), ("C", last_chorus),
        ]:  # fmt: skip
            await ui.press(key)
            assert_plays_from(await ui.hear(0.3), whole, landing)


async def test_pause_is_silent_and_the_volume_keys_change_the_level(open_app):
    async with open_app() as ui:
        await ui.press("enter")
        loud = np.abs((await ui.hear(0.5))[RATE // 4 :]).mean()
        await ui.press("space")
        assert not (await ui.hear(0.5))[RATE // 4 :].any()
        assert "‖ Morning" in ui.text()
        await ui.press("space", *"-----", "+")
        assert 0 < np.abs((await ui.hear(0.5))[RATE // 4 :]).mean() < 0.9 * loud
        assert "volume 80" in ui.text()


async def test_the_loop_key_repeats_the_section_with_no_lost_time(open_app, tmp_path):
    path = audio.write(tmp_path / "music" / "song.flac", audio.warble(SONG.duration))
    async with open_app(files={path: SONG}) as ui:
        await ui.press("enter", "c", "l")
        chorus = ui.state.analysis.choruses[0]
        length = frames_in(chorus.end) - frames_in(chorus.start)
        heard = (await ui.hear(3.2 * chorus.length))[length // 2 :]
        assert heard.any()
        assert np.array_equal(heard[:length], heard[length : 2 * length])
        assert "loop 0:03–0:04" in ui.text()


async def test_mute_is_silent_and_comes_back_to_the_same_volume(open_app):
    async with open_app() as ui:
        await ui.press("enter", "-", "mute")
        assert not (await ui.hear(0.5))[RATE // 4 :].any()
        assert "muted" in ui.text()
        await ui.press("mute")
        assert ui.state.options.volume == 95
