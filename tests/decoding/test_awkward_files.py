import errno
import gc
import io
import os
import signal
import socket

import numpy as np
import pytest
from PIL import Image

from hookline.audio.decoding import RATE, count_samples, cover_art, open_audio, probe
from hookline.audio.decoding.reader import Reader
from hookline.audio.decoding.source import AudioFile, ByteWindow
from hookline.audio.encoding import Encoding, write_audio
from hookline.common.errors import AudioError, FileError, UnreadableError
from tests.audio import KINDS, read, tone, warble, write


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\n<!DOCTYPE html><html><body>Not found</body></html>", "is a web page"),
        (b"#EXTM3U\nsong.wav\n", "is a playlist"),
        (b"just some words\n" * 500, "is not audio"),
        (bytes(50_000), "is not audio"),
        (b"ID3\3\0\0\0\0\0\1\0", "is not audio"),
    ],
    ids=["empty", "html", "m3u", "text", "zeros", "tag only"],
)
@pytest.mark.parametrize("use", [read, probe, count_samples])
def test_a_file_that_is_not_audio_is_named_with_the_cause(tmp_path, content, cause, use):
    path = tmp_path / "song.mp3"
    path.write_bytes(content)
    with pytest.raises(AudioError, match=f"song.mp3 {cause}"):
        use(path)


def test_missing_files_folders_and_pipes_are_refused_at_once(tmp_path):
    os.mkfifo(tmp_path / "pipe.mp3")
    for name, cause in ("gone.mp3", "does not exist"), ("", "is a folder"), ("pipe.mp3", "a pipe"):
        with pytest.raises(AudioError, match=cause):
            read(tmp_path / name)


def test_a_header_with_no_samples_is_refused(tmp_path):
    with pytest.raises(AudioError, match="holds no audio"):
        probe(write(tmp_path / "song.wav", tone(0)))


@pytest.mark.parametrize(
    "name", ["a:b.mp3", "http:x", "pipe:0", "-#%03d?'\"\n.MP3", os.fsdecode(b"\xff.wav"), "x.m3u8"]
)
def test_any_name_means_the_local_file_whatever_its_extension(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    write(name, tone(0.5), "flac")
    np.testing.assert_allclose(read(name), tone(0.5), atol=1e-4)


def test_a_disguised_playlist_opens_no_other_file_or_url(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("hookline.audio.decoding.source._LOOKALIKES", ())
    write("song.wav", tone(1))
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        url = f"http://127.0.0.1:{server.getsockname()[1]}/song.mp3"
        for text in (
            "ffconcat version 1.0\nfile song.wav\n",
            f"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{url}\n#EXT-X-ENDLIST\n",
        ):
            (tmp_path / "list.mp3").write_text(text)
            with pytest.raises(AudioError, match="not audio"):
                read("list.mp3")
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize("kind", ["wav", "mp3", "flac", "opus", "m4a"])
def test_a_fiftieth_of_a_second_decodes(tmp_path, kind):
    samples = read(write(tmp_path / f"blip{KINDS[kind][0]}", tone(0.02), kind))
    assert len(samples) == pytest.approx(0.02 * RATE, abs=1)


@pytest.mark.parametrize("codec", ["u8", "s16le", "s24le", "s32le", "f32le", "f64le"])
def test_every_bit_depth_has_the_same_scale(tmp_path, codec):
    write_audio(tmp_path / "a.wav", [tone(0.3)], encoding=Encoding("wav", f"pcm_{codec}"))
    np.testing.assert_allclose(read(tmp_path / "a.wav"), tone(0.3), atol=1 / 128)


def test_samples_that_are_not_numbers_become_silence(tmp_path):
    samples = tone(0.3)
    samples[100:104, 0] = np.nan, np.inf, -np.inf, 1e30
    decoded = read(write(tmp_path / "a.wav", samples, "float-wav"))
    samples[100:104, 0] = 0
    np.testing.assert_array_equal(decoded, samples)


def test_mono_plays_at_its_own_level_on_both_sides(tmp_path):
    decoded = read(write(tmp_path / "a.wav", tone(0.3)[:, 0], "float-wav"))
    np.testing.assert_array_equal(decoded, tone(0.3))


def test_surround_keeps_left_right_and_centre(tmp_path):
    decoded = read(
        write(tmp_path / "a.wav", np.eye(6, dtype=np.float32).repeat(500, 0), "float-wav")
    )
    heard = [[0.414, 0], [0, 0.414], [0.293, 0.293], [0, 0], [0.293, 0], [0, 0.293]]
    np.testing.assert_allclose(decoded[::500], heard, atol=1e-3)


def test_an_absurd_sample_rate_is_refused(tmp_path):
    with pytest.raises(AudioError, match="sample rate of 3 Hz"):
        read(write(tmp_path / "a.wav", tone(0.01), rate=3))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("use", [read, probe, count_samples])
def test_a_signal_in_the_middle_of_a_read_is_not_lost(tmp_path, monkeypatch, use, number):
    path, plain = write(tmp_path / "a.wav", tone(1)), ByteWindow.read

    def interrupted(window, count):
        signal.raise_signal(number)
        return plain(window, count)

    monkeypatch.setattr(ByteWindow, "read", interrupted)
    before = signal.signal(number, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            use(path)
    finally:
        signal.signal(number, before)


@pytest.mark.parametrize("kind", ["wav", "m4a", "mka", "wavpack"])
@pytest.mark.parametrize("share", [0.02, 0.7])
def test_a_drive_that_fails_mid_read_gets_one_error(tmp_path, monkeypatch, capfd, kind, share):
    path, plain = write(tmp_path / "a", warble(5), kind), AudioFile.read

    def failing(file, offset, count):
        if offset + count > share * file.size:
            raise OSError(errno.EIO, "Input/output error")
        return plain(file, offset, count)

    with monkeypatch.context() as patch, pytest.raises(UnreadableError, match="Input/output"):
        patch.setattr(AudioFile, "read", failing)
        read(path)
    assert capfd.readouterr().err == ""
    assert len(read(path)) == pytest.approx(5 * RATE, abs=2048)


@pytest.mark.parametrize("suffix", [".wav", ".mp3", ".flac", ".opus", ".m4a"])
def test_a_disk_that_fills_while_audio_is_written_gets_one_error(tmp_path, capfd, suffix):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, limits[1]))
    try:
        with pytest.raises(FileError, match="file too large"):
            write_audio(tmp_path / f"a{suffix}", [warble(1)])
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (capfd.readouterr().err, list(tmp_path.iterdir())) == ("", [])


def test_an_m4a_that_is_cut_off_before_its_index_says_so(tmp_path):
    os.truncate(path := write(tmp_path / "a.m4a", warble(1)), 5000)
    with pytest.raises(AudioError, match="index is cut off"):
        read(path)


def id3_with_picture(picture):
    body = b"\0image/jpeg\0\3\0" + picture
    frame = b"APIC" + len(body).to_bytes(4) + b"\0\0" + body
    return b"ID3\3\0\0" + bytes(len(frame) >> shift & 0x7F for shift in (21, 14, 7, 0)) + frame


def test_large_cover_art_does_not_hide_the_audio(tmp_path):
    plain, picture = write(tmp_path / "plain.mp3", warble(1)), b"\xff\xd8\xff" + bytes(6_000_000)
    path = tmp_path / "covered.mp3"
    path.write_bytes(id3_with_picture(picture) + plain.read_bytes())
    np.testing.assert_array_equal(read(path), read(plain))
    assert cover_art(path) == picture
    assert cover_art(plain) is None


@pytest.mark.parametrize(("side", "decoded"), [(100, True), (3000, False)])
def test_a_large_cover_is_not_decoded_when_the_sound_is_opened(tmp_path, side, decoded):
    Image.new("1", (side, side)).save(png := io.BytesIO(), "PNG")
    front = (3).to_bytes(4) + (9).to_bytes(4) + b"image/png" + bytes(20)
    block = front + png.tell().to_bytes(4) + png.getvalue()
    path = write(tmp_path / "a.flac", tone(0.2))
    data = path.read_bytes()
    path.write_bytes(data[:42] + b"\6" + len(block).to_bytes(3) + block + data[42:])
    with open_audio(path) as (container, _):
        assert (container.streams.video[0].format is not None) == decoded
    assert cover_art(path) == png.getvalue()


def test_an_mp3_without_a_length_header_is_measured(tmp_path):
    quiet_then_busy = np.concatenate([tone(4, level=0), warble(2)])
    path = write(tmp_path / "a.mp3", quiet_then_busy, "headerless-mp3", title="Ünï")
    info = probe(path)
    assert (info.duration, info.codec, info.tags["title"]) == (len(read(path)) / RATE, "mp3", "Ünï")


def test_new_audio_under_an_old_name_is_read_anew(tmp_path):
    path = tmp_path / "a.flac"
    assert len(read(write(path, tone(3)), 2)) == RATE
    assert len(read(write(path, tone(4)), 2)) == 2 * RATE


@pytest.mark.parametrize("kind", KINDS)
def test_random_damage_gives_samples_or_a_clear_error(tmp_path, kind):
    path = write(tmp_path / f"song{KINDS[kind][0]}", warble(3), kind)
    intact, random, survived = (
        np.frombuffer(path.read_bytes(), np.uint8),
        np.random.default_rng(1),
        0,
    )
    for reach in (100, 300, 1000, len(intact), len(intact)):
        data = intact.copy()
        data[random.integers(reach // 2, reach, 2)] = random.integers(256, size=2)
        damaged = path.with_stem(f"damaged{survived}{reach}")
        damaged.write_bytes(data.tobytes())
        try:
            samples = read(damaged, 0, 5), read(damaged, 1.5, 2)
        except AudioError:
            continue
        assert all(np.isfinite(part).all() for part in samples)
        survived += 1
    assert survived >= 1


def test_files_that_were_probed_are_freed_without_the_garbage_collector(tmp_path):
    """A command seldom collects, and 10,000 files would pile up 200 MB."""
    paths = [write(tmp_path / f"{n}.wav", warble(3, n), "wav") for n in range(10)]
    gc.collect()
    gc.disable()
    try:
        for path in paths:
            probe(path)
        readers = [found for found in gc.get_objects() if type(found) is Reader]
    finally:
        gc.enable()
    alive = {reader.window.file.path for reader in readers}.intersection(paths)
    assert alive == set(paths[-6:])  # these are kept open for the next seek
