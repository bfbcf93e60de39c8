"""A decode from any start gives the samples of the decode from zero."""

import av
import numpy as np
import pytest

from hookline.audio.decoding import RATE, count_samples, decode, probe
from hookline.audio.decoding.reader import Reader
from tests.audio import KINDS, clicks, read, tone, warble, write

SONG = warble(6)


def assert_one_clock(path):
    whole = read(path)
    length = len(whole) / RATE
    assert count_samples(path) == len(whole)
    for start in (length * 0.81, 0.2, 1.2345, length * 0.52, length - 0.1, length + 5):
        expected = whole[round(start * RATE) : round((start + 0.4) * RATE)]
        np.testing.assert_allclose(read(path, start, start + 0.4), expected, atol=2e-5)
    return whole


@pytest.mark.parametrize("kind", KINDS)
def test_a_seek_lands_on_its_sample(tmp_path, kind):
    path = write(tmp_path / f"song{KINDS[kind][0]}", SONG, kind)
    assert len(assert_one_clock(path)) == pytest.approx(len(SONG), abs=2000)


@pytest.mark.parametrize("kind", ["vbr-mp3", "headerless-mp3", "vorbis", "m4a", "wma", "mka"])
def test_a_seek_decodes_only_what_is_near(tmp_path, kind, monkeypatch):
    path = write(tmp_path / f"song{KINDS[kind][0]}", SONG, kind)
    monkeypatch.delattr(Reader, "from_start")
    assert len(read(path, 4, 5)) == RATE


@pytest.mark.parametrize("rate", [8000, 22050, 44056, 48000, 96000, 192000])
def test_other_rates_keep_pitch_time_and_phase(tmp_path, rate):
    path = write(tmp_path / "song.wav", tone(3, 997, rate=rate), "float-wav", rate)
    whole = assert_one_clock(path)
    assert len(whole) == 3 * RATE
    np.testing.assert_allclose(whole[2000:-2000], tone(3, 997)[2000:-2000], atol=1e-3)


@pytest.mark.parametrize("kind", ["wav", "mp3", "vbr-mp3", "m4a", "opus", "flac"])
def test_encoder_delay_and_padding_are_dropped(tmp_path, kind):
    track = np.roll(clicks(3), 1000, axis=0)[:-77]
    decoded = read(write(tmp_path / f"clicks{KINDS[kind][0]}", track, kind))
    assert len(decoded) == pytest.approx(len(track), abs=1 if kind == "opus" else 0)
    errors = {
        lag: np.abs(np.roll(decoded, lag, 0)[:RATE] - track[:RATE]).sum() for lag in range(-3, 4)
    }
    assert min(errors, key=errors.get) == 0
    assert np.abs(decoded[1000:1500]).max() > 0.6


def test_a_seek_into_the_last_ogg_page_lands_on_its_sample(tmp_path):
    assert_one_clock(write(tmp_path / "song.ogg", warble(3.95)))


@pytest.mark.parametrize("second", ["vorbis", "opus", "itself"])
def test_chained_ogg_plays_each_link_in_turn(tmp_path, second):
    first = write(tmp_path / "a.ogg", warble(3))
    other = first if second == "itself" else write(tmp_path / "b.ogg", warble(4, 1), second)
    chain = tmp_path / "chain.ogg"
    chain.write_bytes(first.read_bytes() + other.read_bytes())
    whole = assert_one_clock(chain)
    np.testing.assert_array_equal(whole, np.concatenate([read(first), read(other)]))
    assert probe(chain).duration == len(whole) / RATE


@pytest.mark.parametrize("rate", [RATE, 22050])
def test_mp3_files_joined_end_to_end_play_through(tmp_path, rate):
    stereo = write(tmp_path / "a.mp3", warble(3), "headerless-mp3")
    mono = write(tmp_path / "b.mp3", warble(3, rate=rate)[:, 0], "headerless-mp3", rate)
    joined = tmp_path / "joined.mp3"
    joined.write_bytes(stereo.read_bytes() + mono.read_bytes())
    assert len(assert_one_clock(joined)) / RATE == pytest.approx(6.1, abs=0.1)


@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".ts"])
def test_a_video_gives_its_sound_track(tmp_path, suffix):
    path = tmp_path / f"video{suffix}"
    with av.open(str(path), "w") as video, av.open(str(write(tmp_path / "a.m4a", SONG))) as sound:
        pictures = video.add_stream("mpeg4", 5, width=32, height=32, gop_size=5)
        track = video.add_stream_from_template(sound.streams.audio[0])
        for index in range(30):
            frame = av.VideoFrame.from_ndarray(np.full((32, 32, 3), index, np.uint8))
            video.mux(pictures.encode(frame))
        for packet in sound.demux():
            if packet.size:
                packet.stream = track
                video.mux(packet)
    assert len(assert_one_clock(path)) / RATE == pytest.approx(6, abs=0.05)


@pytest.mark.parametrize("kind", ["flac", "vbr-mp3", "opus", "wma", "wav"])
def test_a_cut_off_file_gives_what_is_there(tmp_path, kind):
    path = write(tmp_path / f"song{KINDS[kind][0]}", SONG, kind)
    intact = read(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 6 // 10])
    whole = assert_one_clock(path)
    assert 2.5 < len(whole) / RATE < 4
    np.testing.assert_array_equal(whole[: 2 * RATE], intact[: 2 * RATE])


@pytest.mark.parametrize("kind", ["flac", "m4a", "opus", "vorbis"])
def test_damage_does_not_move_what_follows(tmp_path, kind):
    path = write(tmp_path / f"song{KINDS[kind][0]}", SONG, kind)
    intact, data = read(path), bytearray(path.read_bytes())
    middle = len(data) * 4 // 10
    data[middle : middle + 3000] = np.random.default_rng(0).bytes(3000)
    path.write_bytes(data)
    whole = read(path)
    assert not np.array_equal(whole, intact)
    np.testing.assert_allclose(whole[-RATE:], intact[-RATE:], atol=2e-5)
    np.testing.assert_allclose(read(path, 5), whole[5 * RATE :], atol=2e-5)


def test_blocks_are_writeable_float_stereo_and_grow(tmp_path):
    blocks = list(decode(write(tmp_path / "song.mp3", SONG)))
    assert all(b.dtype == np.float32 and b.shape[1] == 2 and b.flags.writeable for b in blocks)
    assert len(blocks[0]) < RATE / 4
    assert len(blocks) < 10


def test_two_decodes_of_one_file_do_not_disturb_each_other(tmp_path):
    path = write(tmp_path / "song.wav", SONG, "float-wav")
    pairs = list(zip(decode(path, 1.5, 3.5), decode(path, 3, 5), strict=True))
    for blocks, start in zip(zip(*pairs, strict=True), (1.5, 3), strict=True):
        np.testing.assert_array_equal(np.concatenate(blocks), SONG[int(start * RATE) :][: 2 * RATE])


def test_real_songs_keep_one_clock(data):
    for suffix in ("mp3", "ogg"):
        assert_one_clock(min((data / "songs").glob(f"*.{suffix}")))
