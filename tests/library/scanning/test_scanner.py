import errno
import os
import shutil
import threading
from pathlib import Path

import pytest

from hookline.audio.decoding.source import AudioFile
from hookline.audio.encoding import Encoding, write_audio
from hookline.library.removal import forget, missing_tracks
from hookline.library.scanning import file_tracks
from hookline.library.store.track import Entry
from tests import audio
from tests.library.music import noise_file, with_riff_info
from tests.library.shelf import analyse, relabel
from tests.songs import made_up_analysis


def statuses(library):
    return {track.path.name: track.status for track in library.tracks.all()}


def listed(library):
    return [entry.track.path for entry in library.playlists.entries("mine")]


@pytest.fixture
def corrected(library, music):
    """Gives the analysed and corrected a.wav, alone in a playlist, and b.wav beside it."""
    noise_file(music / "a.wav", 1), noise_file(music / "b.wav", 2)
    library.scanner.scan([music])
    (track,) = library.tracks.at(music / "a.wav")
    analyse(library, track.id, made_up_analysis())
    library.corrections.add(track.id, relabel(0, "chorus"))
    library.playlists.save("mine", [Entry(track)])
    return track


def assert_kept(library, path):
    (track,) = library.tracks.at(path)
    assert track.status == "analysed"
    assert library.analyses.get(track.id).sections[0].label == "chorus"
    assert listed(library) == [path]


def test_a_rescan_reads_only_what_changed(library, music, monkeypatch):
    for number in range(3):
        noise_file(music / f"{number}.wav", number)
    (music / "page.mp3").write_text("<html></html>")
    assert library.scanner.scan([music]).summary() == "3 tracks: 3 new"
    read, real = [], file_tracks.read_metadata
    monkeypatch.setattr(file_tracks, "read_metadata", lambda path: read.append(path) or real(path))
    revision = library.tracks.revision()
    assert library.scanner.scan().summary() == "3 tracks: nothing new"
    assert (read, library.tracks.revision()) == ([], revision)
    noise_file(music / "1.wav", 9, seconds=1)
    assert library.scanner.scan().summary() == "3 tracks: 1 updated"
    assert read == [str(music / "1.wav")]
    assert library.tracks.changed_since(revision) == [library.tracks.at(music / "1.wav")[0].id]


def test_awkward_names_are_found_again_as_they_are(library, music):
    names = ["#1 100%.wav", "a:b?.WAV", "'\".wav", "line\nbreak.wav", "-dash.wav", "é.wav",
             "e\u0301.wav", "世界 שלום 🎵.wav", os.fsdecode(b"\xff\xfe.wav"), "no extension",
             "wrong.dat", "...And More/.38.wav"]  # fmt: skip
    paths = [noise_file(music / name, seed) for seed, name in enumerate(names)]
    assert library.scanner.scan([music]).problems == []
    assert sorted(track.path for track in library.tracks.all()) == sorted(paths)


def test_what_is_not_music_is_passed_over_or_named_once(library, music):
    noise_file(music / "song.wav")
    for ignored in ("._song.wav", ".Trash-1000/old.wav", "song.wav.part", ".hookline-0a1b.wav"):
        noise_file(music / ignored, 5)
    (music / "README").write_text("words")
    (music / "page.mp3").write_text("<!DOCTYPE html><html></html>")
    (music / "empty.flac").touch()
    os.mkfifo(music / "pipe.mp3")
    (music / "broken").symlink_to("nowhere")
    (music / "self.mp3").symlink_to("self.mp3")
    assert library.scanner.scan([music, music / "gone"]).problems == [
        f"{music}/empty.flac is empty",
        f"{music}/page.mp3 is a web page, not audio",
        f"{music}/gone does not exist",
    ]
    assert statuses(library) == {"song.wav": "pending"}
    assert library.scanner.scan().problems == []


def test_a_cut_off_file_joins_the_library(library, music):
    for kind in ("mp3", "flac", "vorbis", "wav"):
        path = audio.write(music / f"{kind}.mp3", audio.warble(3), kind)
        path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    assert library.scanner.scan([music]).summary() == "4 tracks: 4 new"


def test_two_paths_to_one_file_give_one_track_and_loops_end(library, music):
    real = noise_file(music / "m" / "song.wav")
    noise_file(music.parent / "beside the library.wav", 1)
    (music / "a link.wav").symlink_to(real)
    (music / "a folder").symlink_to(music / "m")
    (music / "m" / "loop").symlink_to(music)
    (music / "up").symlink_to("..")
    os.link(real, music / "m" / "zard link.wav")
    library.scanner.scan([music, music / "m", music / "a folder"])
    assert [track.path for track in library.tracks.all()] == [real]
    assert library.tracks.at(music / "a link.wav") == library.tracks.at(real)
    assert library.folders.all() == [music]
    assert not library.scanner.scan().changed


def test_a_link_to_music_elsewhere_is_followed(library, music):
    real = noise_file(music.parent / "drive" / "song.wav")
    (music / "more").symlink_to(real.parent)
    library.scanner.scan([music])
    assert [track.path for track in library.tracks.at(real)] == [music / "more" / "song.wav"]


def test_an_unreadable_folder_is_named_and_the_rest_is_scanned(library, music, monkeypatch):
    noise_file(music / "locked" / "a.wav", 1), noise_file(music / "open" / "b.wav", 2)
    real = os.scandir

    def scandir(path):  # permissions don't stop root
        if os.fsdecode(path).endswith("locked"):
            raise PermissionError(13, "Permission denied")
        return real(path)

    monkeypatch.setattr(os, "scandir", scandir)
    report = library.scanner.scan([music])
    assert report.problems == [f"{music}/locked can't be read: Permission denied"]
    assert statuses(library) == {"b.wav": "pending"}


@pytest.mark.parametrize("leaves_mount_point", [True, False])
def test_an_unmounted_folder_loses_nothing(library, music, corrected, leaves_mount_point):
    away = music.rename(music.with_name("away"))
    if leaves_mount_point:
        music.mkdir()
    assert library.scanner.scan().problems == [
        f"{music} is missing or empty; its 2 tracks are kept. Is the drive mounted?"
    ]
    assert statuses(library) == {"a.wav": "missing", "b.wav": "missing"}
    assert forget(library, missing_tracks(library)) == 0
    away.replace(music)
    assert library.scanner.scan().summary() == "2 tracks: 2 back"
    assert_kept(library, music / "a.wav")


def test_missing_tracks_go_when_asked_and_their_corrections_wait(library, music, corrected):
    (music / "a.wav").unlink()
    assert library.scanner.scan().summary() == "2 tracks: 1 missing"
    assert forget(library, missing_tracks(library)) == 1
    assert (statuses(library), listed(library)) == ({"b.wav": "pending"}, [])
    library.scanner.scan([noise_file(music / "again.wav", 1)])
    assert len(library.corrections.edits(library.tracks.at(music / "again.wav")[0].id)) == 1


def test_a_file_that_is_moved_and_retagged_at_once_keeps_everything(library, music, corrected):
    (music / "new").mkdir()
    moved = music / "new" / "renamed.wav"
    moved.write_bytes(with_riff_info(corrected.path.read_bytes(), INAM=b"New title"))
    corrected.path.unlink()
    assert library.scanner.scan().summary() == "2 tracks: 1 moved"
    assert library.tracks.get(corrected.id).title == "New title"
    assert_kept(library, moved)


def test_retagging_that_keeps_size_and_date_is_noticed(library, music, corrected):
    path, bare = corrected.path, corrected.path.read_bytes()
    for title in ("One", "Two"):
        changed = path.stat().st_ctime_ns
        while path.stat().st_ctime_ns == changed:
            path.write_bytes(with_riff_info(bare, INAM=title.encode()))
            os.utime(path, (1e9, 1e9))
        library.scanner.scan()
        assert library.tracks.get(corrected.id).title == title
    assert_kept(library, path)


def test_a_whole_library_can_move(library, music, corrected):
    moved = music.rename(music.with_name("elsewhere"))
    assert library.scanner.scan([moved]).summary() == "2 tracks: 2 moved"
    assert_kept(library, moved / "a.wav")
    assert library.scanner.scan().problems == []


def test_two_files_can_swap_names(library, music, corrected):
    for old, new in (("a", "c"), ("b", "a"), ("c", "b")):
        (music / f"{old}.wav").rename(music / f"{new}.wav")
    os.utime(music / "a.wav", (1, 1)), os.utime(music / "b.wav", (2, 2))
    assert library.scanner.scan().summary() == "2 tracks: 2 moved"
    assert_kept(library, music / "b.wav")


def test_a_copy_stands_in_when_the_original_is_deleted_later(library, music, corrected):
    copy = shutil.copy(corrected.path, music / "copy.wav")
    library.scanner.scan()
    corrected.path.unlink()
    library.scanner.scan()
    assert_kept(library, copy)
    assert forget(library, missing_tracks(library)) == 1
    assert_kept(library, copy)


def test_new_audio_under_an_old_name_starts_afresh(library, music, corrected):
    noise_file(corrected.path, 7, seconds=1)
    library.scanner.scan()
    track = library.tracks.get(corrected.id)
    assert (track.status, track.duration) == ("pending", 1)
    assert (library.analyses.get(track.id), library.corrections.edits(track.id)) == (None, [])
    assert listed(library) == []
    library.scanner.scan([noise_file(music / "back.wav", 1)])
    assert_kept(library, music / "back.wav")


def test_a_track_follows_its_audio_when_other_audio_takes_its_name(library, music, corrected):
    moved = corrected.path.rename(music / "z.wav")
    noise_file(corrected.path, 7, seconds=1)
    assert library.scanner.scan().summary() == "3 tracks: 1 new, 1 moved"
    assert_kept(library, moved)


def test_a_file_that_is_spoilt_fails_and_recovers_when_mended(library, music, corrected):
    corrected.path.write_bytes(b"")
    assert library.scanner.scan().problems == [f"{corrected.path} is empty"]
    assert statuses(library)["a.wav"] == "failed"
    noise_file(corrected.path, 1)
    library.scanner.scan()
    assert_kept(library, corrected.path)


def test_a_stopped_scan_marks_nothing_missing(library, music, corrected):
    stop = threading.Event()
    stop.set()
    library.scanner.scan(stop=stop)
    assert statuses(library) == {"a.wav": "analysed", "b.wav": "pending"}


@pytest.mark.parametrize(
    ("container", "codec"),
    [("mp4", "aac"), ("matroska", "flac"), ("mpegts", "mp2"), ("ac3", "ac3"), ("w64", "pcm_s16le")],
)
def test_audio_under_an_unknown_extension_is_told_by_content(library, music, container, codec):
    write_audio(music / "song.ts", [audio.warble(1)], encoding=Encoding(container, codec))
    (music / "program.ts").write_text("Greeting = 1;\n" * 50)
    report = library.scanner.scan([music])
    assert (report.summary(), report.problems) == ("1 track: 1 new", [])


def test_a_recording_whose_header_was_never_finished_has_its_true_length(library, music):
    data = noise_file(music / "a.wav").read_bytes()
    for name, size in (("a.wav", b"\xff\xff\xff\xff"), ("b.wav", bytes(4))):
        (music / name).write_bytes(data[:4] + size + data[8:40] + size + data[44:])
    library.scanner.scan([music])
    assert [track.duration for track in library.tracks.all()] == [0.5, 0.5]


def test_a_file_that_a_failing_drive_withheld_is_read_at_the_next_scan(library, music, monkeypatch):
    def fail(*_):
        raise OSError(errno.EIO, "Input/output error")

    path = audio.write(music / "a.wv", audio.tone(0.3))
    with monkeypatch.context() as patch:
        patch.setattr(AudioFile, "read", fail)
        assert library.scanner.scan([music]).problems == [
            f"{path} can't be read: Input/output error"
        ]
    assert library.scanner.scan().summary() == "1 track: 1 new"


def test_a_scan_never_opens_the_librarys_own_files(library, home, monkeypatch):
    """Closing one would drop SQLite's locks, and another program could then damage the library."""
    opened, plain = [], Path.open
    monkeypatch.setattr(Path, "open", lambda path, *a: opened.append(path) or plain(path, *a))
    assert library.scanner.scan([home]).problems == []
    problems = library.scanner.refresh(home.iterdir(), named=True).problems
    assert (opened, ["part of Hookline's library" in p for p in problems]) == ([], [True] * 3)


def test_tracks_in_a_folder_that_is_shut_are_not_forgotten(library, music, monkeypatch):
    def refuse(_):
        raise PermissionError

    paths = [noise_file(music / f"{seed}.wav", seed) for seed in range(2)]
    library.scanner.scan([music])
    paths[0].unlink()
    library.scanner.scan()
    with monkeypatch.context() as patch:
        patch.setattr(Path, "lstat", refuse)
        assert forget(library, missing_tracks(library)) == 0
    assert forget(library, missing_tracks(library)) == 1


def test_any_number_that_its_neighbours_continue_is_a_track_number(library, music):
    for seed, name in enumerate(["29 A", "30 B", "31 C", "99 Luftballons"]):
        noise_file(music / f"{name}.wav", seed)
    library.scanner.scan([music])
    named = [(track.number, track.title) for track in library.tracks.all()]
    assert named == [(29, "A"), (30, "B"), (31, "C"), (None, "99 Luftballons")]
