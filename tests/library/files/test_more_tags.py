"""Tags of albums and of listening, lyrics, and tags in odd places."""

import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hookline.analysis.lyrics.text import Line
from hookline.common.errors import AudioError
from hookline.library.files.lyrics import find_lyrics
from hookline.library.files.metadata import read_metadata
from hookline.library.files.tags import Tags, tags_from
from hookline.library.query.search import search
from tests import audio
from tests.library.music import atom, id3, id3_frames, with_user_data, without_id3

LRC = "[00:00.10]First line\n[00:00.30]Second line"
LINES = (Line(0.1, "First line"), Line(0.3, "Second line"))
EXPECTED = Tags(
    "T",
    composer="Bach",
    comment="Demo",
    artist_sort="Dunn, Wren",
    album_sort="Set, The",
    compilation=True,
    replay_gain=-3,
    album_gain=-3,
)


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bare")
    kinds = ("mp3", "m4a", "flac", "opus")
    files = {kind: audio.write(folder / kind, audio.warble(0.5), kind) for kind in kinds}
    return {kind: without_id3(path.read_bytes()) for kind, path in files.items()}


def saved(folder, data):
    (folder / "song").write_bytes(data)
    return folder / "song"


def item(name, value, kind=1):
    return atom(name, atom(b"data", struct.pack(">II", kind, 0) + value))


def itunes(m4a, *items, version=bytes(4)):
    handler = atom(b"hdlr", bytes(8) + b"mdirappl" + bytes(9))
    return with_user_data(m4a, atom(b"meta", version + handler + atom(b"ilst", b"".join(items))))


@pytest.mark.parametrize("kind", ["flac", "opus", "wavpack", "mka"])
def test_an_albums_tags_are_read_by_their_vorbis_names(tmp_path, kind):
    tags = {"title": "T", "COMPOSER": "Bach", "comment": "Demo", "ARTISTSORT": "Dunn, Wren"}
    tags |= {"ALBUMSORT": "Set, The", "COMPILATION": "1", "R128_ALBUM_GAIN": "-2048"}
    assert (
        read_metadata(audio.write(tmp_path / "a", audio.tone(0.2), kind, **tags)).tags == EXPECTED
    )


@pytest.mark.parametrize("version", [3, 4])
def test_an_albums_tags_are_read_from_id3(tmp_path, bare, version):
    texts = {"TIT2": "T", "TCOM": "Bach", "TSOP": "Dunn, Wren", "TSOA": "Set, The", "TCMP": "1"}
    frames = [(name, b"\1" + text.encode("utf-16")) for name, text in texts.items()]
    frames += [("COMM", b"\0engiTunNORM\0 0000"), ("COMM", b"\0eng\0Demo")]
    frames += [("TXXX", b"\0replaygain_album_gain\0-3.00 dB")]
    assert (
        read_metadata(saved(tmp_path, id3_frames(frames, version) + bare["mp3"])).tags == EXPECTED
    )


@pytest.mark.parametrize("version", [bytes(4), b""], ids=["iTunes", "QuickTime"])
def test_an_albums_tags_are_read_from_mp4(tmp_path, bare, version):
    texts = {b"\xa9nam": b"T", b"\xa9wrt": b"Bach", b"\xa9cmt": b"Demo", b"soar": b"Dunn, Wren"}
    gain = atom(b"name", bytes(4) + b"replaygain_album_gain") + item(b"----", b"-3 dB")[8:]
    items = [*(item(*pair) for pair in texts.items()), item(b"soal", b"Set, The")]
    data = itunes(
        bare["m4a"], *items, item(b"cpil", b"\1", 21), atom(b"----", gain), version=version
    )
    assert read_metadata(saved(tmp_path, data)).tags == EXPECTED


def test_a_flac_files_own_tags_count_before_a_rippers_id3(tmp_path, bare):
    path = audio.write(tmp_path / "a.flac", audio.tone(0.2), title="Real", artist="Band")
    stale = id3(TIT2=b"Track 01", TPE1=b"Unknown", TALB=b"Unknown")
    assert read_metadata(saved(tmp_path, stale + path.read_bytes())).tags == Tags("Real", "Band")
    assert read_metadata(saved(tmp_path, stale + bare["flac"])).tags.title == "Track 01"


@pytest.mark.parametrize(
    ("text", "position"),
    [("A1", ("A", 1)), ("b-12", ("B", 12)), ("B", ("B", 1)), ("AA", ("AA", 1)), ("3/9", ("", 3))],
)
def test_a_records_track_has_a_side(text, position):
    tags = tags_from({"tracknumber": [text]})
    assert (tags.side, tags.number) == position


def test_a_track_number_may_bring_its_disc():
    tags = tags_from({"tracknumber": ["2-03"]})
    assert (tags.disc, tags.number) == (2, 3)


@pytest.mark.parametrize(
    ("name", "stars"),
    [
        ("popm", {"0": None, "1": 1, "64": 2, "128": 3, "196": 4, "255": 5}),
        ("popm", {"51": 1, "102": 2, "153": 3, "204": 4}),
        ("shareduserrating", {"1": 1, "25": 2, "50": 3, "75": 4, "99": 5}),
        ("shareduserrating", {"19": 1, "39": 2, "59": 3, "79": 4}),
        ("rating:users@musicbrainz.org", {"0.0": None, "0.2": 1, "1.0": 5}),
        ("rating", {"1": 1, "1.0": 5, "2.0": 2, "0.2": 1, "102": 2}),
        ("rating", {"0": None, "4": 4, "20": 1, "60": 3, "100": 5, "0.8": 4, "good": None}),
        ("fmps_rating", {"0": 0, "0.2": 1, "0.5": 3, "1.0": 5, "7": None}),
    ],
)
def test_each_scale_of_ratings_gives_stars(name, stars):
    assert {text: tags_from({name: [text]}).rating for text in stars} == stars


@pytest.mark.parametrize(
    "frames",
    [
        [("POPM", b"a@b\0\xc4\0\0\1\2")],
        [("POPM", b"\0\0"), ("POPM", b"Player\0\xc4"), ("PCNT", b"\0\0\1\2")],
        [("TXXX", b"\0FMPS_Rating\x000.8"), ("TXXX", b"\0FMPS_Playcount\x00258.0")],
    ],
)
def test_a_scan_takes_ratings_and_counts_from_id3(library, music, bare, frames):
    library.scanner.scan([saved(music, id3_frames(frames) + bare["mp3"])])
    assert [(track.rating, track.plays) for track in library.tracks.all()] == [(4, 258)]


@pytest.mark.parametrize(("byte", "stars"), [(127, None), (63, 1), (191, 4), (255, 5)])
def test_quod_libets_default_is_no_rating_but_its_count_counts(tmp_path, bare, byte, stars):
    popm = b"quodlibet@lists.sacredchao.net\0" + bytes([byte]) + (4).to_bytes(4)
    tags = read_metadata(saved(tmp_path, id3_frames([("POPM", popm)]) + bare["mp3"])).tags
    assert (tags.rating, tags.plays) == (stars, 4)


def test_the_highest_play_count_is_taken_whoever_kept_it():
    assert tags_from({"playcount:quodlibet@lists.sacredchao.net": ["7"]}).plays == 7
    assert tags_from({"fmps_playcount": ["0"], "playcount": ["2", "9", "many"]}).plays == 9


def test_rva2_gives_the_gains_where_there_is_no_replay_gain(tmp_path, bare):
    def gains(*frames):
        tags = read_metadata(saved(tmp_path, id3_frames(frames) + bare["mp3"])).tags
        return tags.replay_gain, tags.replay_peak, tags.album_gain, tags.album_peak

    track = ("RVA2", b"track\0" + struct.pack(">BhBH", 1, -12 * 512, 16, 1 << 14))
    subwoofer = struct.pack(">BhBB", 8, 512, 8, 1)
    album = ("RVA2", b"Album\0" + subwoofer + struct.pack(">BhB", 1, 768, 0))
    assert gains(track, album) == (-12, 0.5, 1.5, None)
    assert gains(track, ("TXXX", b"\0REPLAYGAIN_TRACK_GAIN\0-3 dB"))[0] == -3
    assert gains(("RVA2", b"track\0\1\xe8")) == (None,) * 4


@pytest.mark.parametrize(
    ("credit", "listed", "artist"),
    [
        ("Odo & The Voles", "Odo/The Voles", "Odo & The Voles"),  # as version 2.3 joins them
        ("水母団と砂時計", "水母団\0砂時計", "水母団と砂時計"),
        ("Odo & The Voles", "Odo Fennick\0The Tin Voles", "Odo & The Voles"),
        ("Odo", "Odo\0Wren", "Odo; Wren"),
        ("", "Odo\0Wren", "Odo; Wren"),
    ],
)
def test_a_list_of_artists_does_not_repeat_the_credit(tmp_path, bare, credit, listed, artist):
    tag = id3(encoding=3, TPE1=credit.encode(), TXXX=f"ARTISTS\0{listed}".encode())
    assert read_metadata(saved(tmp_path, tag + bare["mp3"])).tags.artist == artist


@pytest.mark.parametrize("kind", ["flac", "wavpack", "wma"])
def test_the_credit_stands_alone_in_other_formats(tmp_path, kind):
    listed = {"WM/ARTISTS" if kind == "wma" else "ARTISTS": "Odo Fennick"}
    path = audio.write(tmp_path / "a", audio.tone(0.3), kind, artist="Odo & Wren", **listed)
    assert read_metadata(path).tags.artist == "Odo & Wren"


def test_the_album_artist_stands_in_for_a_missing_artist(library, music):
    audio.write(music / "a.flac", audio.tone(0.2), title="Titled", album_artist="Odo")
    audio.write(music / "Rips" / "Live" / "b.flac", audio.tone(0.3), album_artist="Odo")
    audio.write(music / "Wren - Guest.flac", audio.tone(0.4), title="Guest", album_artist="Odo")
    library.scanner.scan([music])
    artists = {track.title: track.artist for track in library.tracks.all()}
    assert artists == {"Titled": "Odo", "b": "Odo", "Guest": "Wren"}


def sylt(encoding, *pieces, unit=b"\2"):
    end, codec = (b"\0\0", "utf-16") if encoding else (b"\0", "latin-1")
    body = b"".join(text.encode(codec) + end + time.to_bytes(4) for text, time in pieces)
    return bytes([encoding]) + b"eng" + unit + b"\1" + end + body


@pytest.mark.parametrize(
    "frames",
    [
        [("USLT", b"\3eng\0" + LRC.encode())],
        [("USLT", b"\0eng\0Untimed"), ("SYLT", sylt(1, ("First line", 100), ("Second line", 300)))],
        [("SYLT", sylt(0, ("First", 100), (" line", 200), ("\nSec", 300), ("ond line", 400)))],
        [("SYLT", sylt(0, ("First", 100), (" line\n", 200), ("Sec", 300), ("ond line\n", 400)))],
    ],
)
def test_lyrics_are_read_from_id3(tmp_path, bare, frames):
    assert find_lyrics(saved(tmp_path, id3_frames(frames) + bare["mp3"])).lines == LINES


def test_sylt_may_count_frames_whose_length_follows_from_the_files_rate(tmp_path):
    sound = without_id3(audio.write(tmp_path / "a.mp3", audio.tone(0.5), rate=48000).read_bytes())
    frames = [("SYLT", sylt(0, ("Gate", 200), ("Geese", 2000), unit=b"\1"))]
    lyrics = find_lyrics(saved(tmp_path, id3_frames(frames) + sound))
    assert lyrics.lines == (Line(4.8, "Gate"), Line(48, "Geese"))


@pytest.mark.parametrize("name", ["lyrics", "lyrics-eng", "lyrics-live-xxx", "unsynced lyrics"])
def test_tags_about_the_lyrics_are_not_the_lyrics(name):
    about = {f"lyrics{end}": ["Wordhoard"] for end in ("_source", "-source", "_url", ":url", "by")}
    assert not tags_from(about).lyrics
    assert [line.text for line in tags_from({**about, name: ["La"]}).lyrics.lines] == ["La"]


def test_lyrics_are_read_from_mp4_and_vorbis_comments(tmp_path, bare):
    m4a = itunes(bare["m4a"], item(b"\xa9lyr", LRC.replace("\n", "\r").encode()))
    flac = audio.write(tmp_path / "a.flac", audio.tone(0.5), LYRICS=LRC)
    assert find_lyrics(saved(tmp_path, m4a)).lines == find_lyrics(flac).lines == LINES


def test_searches_follow_the_lyrics_that_are_shown(library, music):
    lrc = audio.write(music / "a.flac", audio.tone(0.2), LYRICS="inside").with_suffix(".lrc")

    def found():
        library.scanner.scan([music])
        return [word for word in ("inside", "beside") if search(library, f"lyrics:{word}").ids]

    assert found() == ["inside"]
    lrc.write_text("[00:00.10]be[00:00.15]side")
    assert found() == ["beside"]
    lrc.unlink()
    audio.write(music / "a.flac", audio.tone(0.2))
    assert found() == []


@pytest.mark.parametrize("kind", ["mp3", "m4a", "flac", "opus"])
@given(at=st.integers(0, 260), damage=st.binary(min_size=1, max_size=6))
def test_any_damage_to_the_tags_gives_a_length_or_a_message(tmp_path, bare, kind, at, damage):
    frames = [("POPM", b"a\0\xc4\0\0\1\2"), ("SYLT", sylt(1, ("La", 1))), ("COMM", b"\0eng\0A")]
    frames += [("RVA2", b"track\0\1\xe8\0\x10\x10\0")]
    data = bytearray(bare[kind])
    if kind == "mp3":
        data[:0] = id3_frames(frames)
    elif kind == "m4a":
        data = bytearray(itunes(data, item(b"trkn", bytes(8), 0), item(b"gnre", b"\0\5", 0)))
        at = len(data) - 1 - at
    data[at : at + len(damage)] = damage
    try:
        assert 0 < read_metadata(saved(tmp_path, data)).duration < float("inf")
    except AudioError as error:
        assert "song" in str(error)
