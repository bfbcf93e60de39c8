"""Files that hold several tracks, or whose headers mislead about their length."""

import io
import struct

import numpy as np
import pytest

from benchmarks.scanning import with_checksums
from hookline.audio.decoding import RATE
from hookline.audio.encoding import Chapter, write_audio
from hookline.library.backup.restore import restore
from hookline.library.files.metadata import read_metadata
from hookline.library.files.ogg import pages
from hookline.library.library import Library
from hookline.library.scanning import file_tracks
from hookline.library.store.track import Entry
from tests import audio
from tests.library.music import id3_frames, noise_file, without_id3
from tests.library.shelf import analyse, backup_of, relabel
from tests.songs import made_up_analysis


def scanned(library, music):
    assert library.scanner.scan([music]).problems == []
    return [(track.title, track.start, track.end) for track in library.tracks.all()]


def write_book(path):
    chapters = [Chapter(n, n + 1, title) for n, title in enumerate(["One", "Two", "Three"])]
    write_audio(path, [audio.tone(3)], chapters=chapters, tags={"title": "Book"})


@pytest.mark.parametrize("suffix", [".m4a", ".mp3", ".opus"])
def test_chapters_are_the_tracks_of_an_album(library, music, suffix):
    write_book(music / f"book{suffix}")
    assert scanned(library, music) == [("One", 0, 1), ("Two", 1, 2), ("Three", 2, None)]
    assert {track.album for track in library.tracks.all()} == {"Book"}


def test_a_file_that_is_in_a_playlist_whole_is_not_cut_at_its_chapters(library, music, monkeypatch):
    write_book(music / "book.mp3")
    with monkeypatch.context() as before_chapters:
        before_chapters.setattr(file_tracks, "_chapters", lambda _: [])
        scanned(library, music)
    library.playlists.save("mine", [Entry(library.tracks.all()[0])])
    (music / "book.mp3").touch()
    assert scanned(library, music) == [("Book", 0, None)]
    assert library.playlists.entries("mine")[0].track.status == "pending"


@pytest.mark.parametrize("corrected", [False, True])
def test_a_backup_of_a_file_that_is_now_cut_loses_nothing(library, music, monkeypatch, corrected):
    write_book(music / "book.mp3")
    with monkeypatch.context() as before_chapters:
        before_chapters.setattr(file_tracks, "_chapters", lambda _: [])
        scanned(library, music)
    (book,) = library.tracks.all()
    library.playlists.save("mine", [Entry(book), Entry(book, 1.25, 1.75)], "previews")
    if corrected:
        analyse(library, book.id, made_up_analysis())
        library.corrections.add(book.id, relabel(30, "bridge"))
    with Library.open(music.parent / "new.db") as new:
        restore(new, backup_of(library))
        entries = [(e.track.title, e.start) for e in new.playlists.entries("mine")]
        assert not new.tracks.counts()["missing"]
    cut = [("One", None), ("Two", None), ("Three", None), ("Two", 0.25)]
    assert entries == ([("Book", None), ("Book", 1.25)] if corrected else cut)


def test_a_flac_files_cue_block_cuts_it(library, music):
    def track(number, second, *indexes):
        points = b"".join(struct.pack(">QB3x", at * RATE, index) for index, at in indexes)
        return struct.pack(">QB26xB", second * RATE, number, len(indexes)) + points

    tracks = track(1, 0, (1, 0)) + track(2, 1, (0, 0), (1, 1)) + track(170, 3)
    block, path = bytes(395) + b"\3" + tracks, audio.write(music / "disc.flac", audio.tone(3))
    data = path.read_bytes()
    path.write_bytes(data[:42] + b"\5" + len(block).to_bytes(3) + block + data[42:])
    assert scanned(library, music) == [("Track 1", 0, 2), ("Track 2", 2, None)]


@pytest.mark.parametrize(
    ("heading", "time"), [('REM RECORDED_BY "rekordbox-dj"', "00:00:02"), ("", "00:02:00")]
)
def test_a_djs_sheet_cuts_the_recording_and_not_the_files_it_names(library, music, heading, time):
    noise_file(music / "set.wav", seconds=3)
    tracks = (
        f'TRACK 0{n} AUDIO\nTITLE "{title}"\nFILE "C:/{title}.mp3" WAVE\nINDEX 01 {start}\n'
        for n, title, start in ((1, "One", "00:00:00"), (2, "Two", time))
    )
    (music / "set.cue").write_text(f'{heading}\nFILE "set.wav" WAVE\n' + "".join(tracks))
    assert scanned(library, music) == [("One", 0, 2), ("Two", 2, None)]


def test_sound_before_track_one_is_a_track_of_its_own(library, music):
    noise_file(music / "disc.wav", seconds=12)
    tracks = "TRACK 01 AUDIO\nINDEX 00 0:0:0\nINDEX 01 0:10:0\nTRACK 02 AUDIO\nINDEX 01 0:11:0"
    (music / "disc.cue").write_text(f'FILE "disc.wav" WAVE\n{tracks}')
    expected = [("Before track 1", 0, 10), ("Track 1", 10, 11), ("Track 2", 11, None)]
    assert scanned(library, music) == expected


def test_a_vbr_file_without_a_header_has_its_true_length(tmp_path):
    sound = np.concatenate([audio.silence(2), audio.warble(2)])
    path = audio.write(tmp_path / "a.mp3", sound, "headerless-mp3")
    assert read_metadata(path).duration == pytest.approx(4, abs=0.06)


def test_an_opus_stream_that_starts_late_has_its_true_length(tmp_path):
    path = audio.write(tmp_path / "a.opus", audio.warble(3))
    data = bytearray(path.read_bytes())
    for page in pages(io.BytesIO(data), 0):
        if page.granule > 0:
            struct.pack_into("<q", data, page.offset + 6, page.granule + 60 * 48000)
    path.write_bytes(with_checksums(data))
    assert read_metadata(path).duration == pytest.approx(3, abs=0.02)


def test_an_mp3_of_itunes_loses_the_delay_and_padding_that_its_comment_states(tmp_path):
    sound = audio.warble(1)
    path = audio.write(tmp_path / "a.mp3", sound, "headerless-mp3")
    counts = f" 00000000 {576:08X} {700:08X} {len(sound):016X} 00000000"
    tag = id3_frames([("COMM", b"\0engiTunSMPB\0" + counts.encode())])
    path.write_bytes(tag + without_id3(path.read_bytes()))
    decoded = audio.read(path)
    assert len(decoded) == len(sound)
    assert np.std(decoded - sound) < 0.2 * np.std(sound)
    assert np.allclose(audio.read(path, 0.5), decoded[RATE // 2 :], atol=1e-4)
