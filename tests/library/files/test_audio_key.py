from contextlib import suppress

import av
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hookline.common.errors import AudioError
from hookline.library.files.covers import cover_art
from hookline.library.files.metadata import read_metadata
from tests import audio
from tests.library.music import ape, id3, id3v1, noise_file, without_id3


def key(path):
    return read_metadata(path).key


def retag(source, target, **options):
    """Copies the packets into a new container, as `ffmpeg -c copy` does."""
    with av.open(str(source)) as old, av.open(str(target), "w", options=options) as new:
        new.metadata["title"] = "Another title " * 5000 if source.suffix != ".wma" else "Another"
        stream = new.add_stream_from_template(old.streams.audio[0])
        for packet in old.demux(old.streams.audio[0]):
            if packet.size:
                packet.stream = stream
                new.mux(packet)
    return target


@pytest.mark.parametrize("kind", audio.KINDS)
def test_the_key_follows_the_audio_and_not_the_tags(tmp_path, kind):
    suffix = audio.KINDS[kind][0]
    first = audio.write(tmp_path / f"first{suffix}", audio.warble(1), kind, title="One")
    other = audio.write(tmp_path / f"other{suffix}", audio.warble(1, seed=1), kind, title="One")
    assert key(retag(first, tmp_path / f"retagged{suffix}")) == key(first) != key(other)


def test_a_long_ogg_file_keeps_its_key_when_its_pages_are_cut_anew(tmp_path):
    first = audio.write(tmp_path / "a.opus", audio.warble(24, rate=48000), rate=48000)
    assert key(retag(first, tmp_path / "b.opus", page_duration="300000")) == key(first)


def test_a_chained_ogg_file_lasts_as_long_as_all_its_links(tmp_path):
    links = [audio.write(tmp_path / "a.opus", audio.tone(n)).read_bytes() for n in (1, 2)]
    (tmp_path / "a.opus").write_bytes(b"".join(links))
    assert read_metadata(tmp_path / "a.opus").duration == pytest.approx(3, abs=0.05)


def test_tags_before_and_after_an_mp3_leave_its_key_alone(tmp_path):
    path = audio.write(tmp_path / "a.mp3", audio.warble(1))
    before, bare = key(path), without_id3(path.read_bytes())
    path.write_bytes(id3(300_000, TIT2=b"x") + bare + ape(Title=b"y") + id3v1(b"z"))
    assert key(path) == before


def test_sounds_that_differ_only_between_their_silences_have_two_keys(tmp_path):
    one, other = audio.silence(5), audio.silence(5)
    one[50_000], other[50_001] = 0.5, 0.5
    assert key(audio.write(tmp_path / "a.wav", one)) != key(audio.write(tmp_path / "b.wav", other))


def test_a_new_middle_is_new_audio(tmp_path):
    sound = audio.warble(6)
    edited = np.concatenate([sound[:110_000], audio.tone(1), sound[154_100:]])
    assert key(audio.write(tmp_path / "a.wav", sound)) != key(
        audio.write(tmp_path / "b.wav", edited)
    )


def test_keys_are_those_that_libraries_already_hold(tmp_path):
    assert key(noise_file(tmp_path / "short.wav")) == "08b1a08606b1d0d69ca0527d1eb30262"
    assert key(noise_file(tmp_path / "long.wav", seconds=10)) == "ca4ff12e0f5e6ffecb904e0d872cf9d6"


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    kinds = ("mp3", "flac", "vorbis", "m4a", "wav", "aiff", "wavpack")
    return folder, [audio.write(folder / k, audio.warble(0.3), k).read_bytes() for k in kinds]


@given(st.integers(0, 6), st.integers(0, 200), st.binary(max_size=8), st.integers(1, 8000))
def test_a_damaged_file_is_read_or_refused(samples, which, at, damage, length):
    folder, files = samples
    path = folder / "damaged.mp3"
    path.write_bytes((files[which][:at] + damage + files[which][at + len(damage) :])[:length])
    assert cover_art(path) is None
    with suppress(AudioError):
        recording = read_metadata(path)
        assert len(recording.key) == 32
        assert recording.duration >= 0
