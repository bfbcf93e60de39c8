import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hookline.audio.encoding import Encoding, write_audio
from hookline.library.files.metadata import read_metadata
from hookline.library.files.path_tags import fill_from_path
from hookline.library.files.tags import Tags, tags_from, year_in
from tests import audio
from tests.library.music import ape, id3, id3v1, noise_file, with_riff_info, without_id3

# These are a title, an artist and an album, and the code page that they are saved in.
IN_CODE_PAGES = [
    ("cp1252", "Élégie à l'été", "Mylène Aubert", "Le rêve perdu"),
    ("cp1252", "Größe und Glück", "Jürgen Müller", "Greatest Hits"),
    ("cp1252", "Coração vazio", "João Araújo", "Canções do sertão"),
    ("cp1252", "Don’t Stop", "Björk", "It’s Over – Live"),
    ("cp1251", "Сегодня идёт снег", "Иван Петров", "Я"),
    ("cp1251", "Їхав козак", "Олена Коваль", "Пісні про любов"),
    ("koi8-r", "Сегодня идёт снег", "Иван Петров", "Белые ночи"),
    ("cp1253", "Αγάπη μου", "Νίκος Παπάς", "Άννα"),
    ("iso8859-7", "Αγάπη μου", "Νίκος Παπάς", "Άννα"),
    ("cp1250", "Příběh lásky", "Jiří Dvořák", "Café"),
    ("iso8859-2", "Dziwny świat", "Czesław Wójcik", "Książę"),
    ("cp1254", "Aşkın şarkısı", "Barış Yılmaz", "Yağmur"),
    ("cp1255", "שיר של אהבה", "דוד כהן", "לילה טוב"),
    ("cp1256", "أغنية الحب", "محمد علي", "ليلة القمر"),
    ("cp1257", "Meilės daina", "Jonas Žukauskas", "Kelias į namus"),
    ("cp874", "เพลงรัก", "สมชาย ใจดี", "คืนนี้"),
    ("gbk", "今天下雪了", "王小明", "联通"),  # the last alone would pass for UTF-8
    ("big5", "我們等待春天", "張學文", "朋友"),
    ("cp932", "さくら", "山田太郎", "表"),
    ("euc-kr", "봄이 오면", "김민수", "사랑해 (Live)"),
    ("utf-8", "Così è", "Кино", "爱"),
]


@pytest.fixture(scope="module")
def bare_mp3(tmp_path_factory):
    path = audio.write(tmp_path_factory.mktemp("mp3") / "a.mp3", audio.warble(0.5))
    return without_id3(path.read_bytes())


@pytest.mark.parametrize("kind", [kind for kind in audio.KINDS if kind != "aiff"])
def test_tags_and_length_are_read_in_every_format_under_any_name(tmp_path, kind):
    tags = {"title": "Été [live]", "artist": "AC/DC", "album": "世界", "genre": "Rock"}
    path = audio.write(tmp_path / "a.OGG", audio.warble(1), kind, **tags, date="2005", track="3/12")
    recording = read_metadata(path)
    assert recording.duration == pytest.approx(1, abs=0.15)
    assert recording.tags == Tags(**tags, year=2005, number=3)


@pytest.mark.parametrize("row", IN_CODE_PAGES, ids=lambda row: row[0])
def test_tags_declared_as_latin_1_are_read_in_their_true_code_page(tmp_path, bare_mp3, row):
    page, *texts = row
    title, artist, album = (text.encode(page) for text in texts)
    (tmp_path / "a.mp3").write_bytes(id3(TIT2=title, TPE1=artist, TALB=album) + bare_mp3)
    assert read_metadata(tmp_path / "a.mp3").tags == Tags(*texts)


@pytest.mark.parametrize(("encoding", "codec"), [(0, "utf-8"), (3, "utf-8"), (1, "utf-16")])
def test_unicode_is_never_guessed_at(tmp_path, bare_mp3, monkeypatch, encoding, codec):
    monkeypatch.setitem(sys.modules, "chardet", None)
    for title in ("Plain", "Così è", "¡Él!", "Å", "½ × ¼", "Я", "爱"):
        (tmp_path / "a.mp3").write_bytes(
            id3(encoding=encoding, TIT2=title.encode(codec)) + bare_mp3
        )
        assert read_metadata(tmp_path / "a.mp3").tags == Tags(title)


def test_a_tag_in_unicode_stays_beside_one_in_a_code_page(tmp_path, bare_mp3):
    after = ape(Artist="Così è".encode()) + id3v1("Белые ночи".encode("cp1251"))
    (tmp_path / "a.mp3").write_bytes(bare_mp3 + after)
    assert read_metadata(tmp_path / "a.mp3").tags == Tags("Белые ночи", "Così è")


def test_a_comment_in_a_code_page_does_not_spoil_tags_in_utf_8(tmp_path, bare_mp3):
    comment = b"eng\0" + "Gerippt für mich".encode("cp1252")
    tag = id3(TIT2="Группа крови".encode(), TPE1="Beyoncé".encode(), COMM=comment)
    (tmp_path / "a.mp3").write_bytes(tag + bare_mp3)
    expected = Tags("Группа крови", "Beyoncé", comment="Gerippt für mich")
    assert read_metadata(tmp_path / "a.mp3").tags == expected


@pytest.mark.parametrize(
    ("page", "title", "artists"),
    [("cp1252", "Jóga", "Björk\0Sigur Rós"), ("cp1251", "Группа\1 крови\0", "Кино\0Аквариум")],
)
def test_control_codes_do_not_hide_the_code_page(tmp_path, bare_mp3, page, title, artists):
    tag = ape(Title=title.encode(page), Artist=artists.encode(page))
    (tmp_path / "a.mp3").write_bytes(bare_mp3 + tag)
    expected = Tags(title.replace("\1", "").rstrip("\0"), artists.replace("\0", "; "))
    assert read_metadata(tmp_path / "a.mp3").tags == expected


def test_a_letter_cut_in_half_does_not_spoil_the_other_tags(tmp_path, bare_mp3):
    cut = "A我们等待春天我们等待春天回家的路".encode("gbk")[:30]
    tags = id3(TPE1="王小明".encode("gbk")) + bare_mp3 + id3v1(cut)
    (tmp_path / "a.mp3").write_bytes(tags)
    expected = Tags("A我们等待春天我们等待春天回家\ufffd", "王小明")
    assert read_metadata(tmp_path / "a.mp3").tags == expected


def test_a_wav_file_tagged_in_a_code_page_is_read(tmp_path):
    path, title = noise_file(tmp_path / "a.wav"), "Белые ночи".encode("cp1251")
    path.write_bytes(with_riff_info(path.read_bytes(), INAM=title, IART=b"\xca\xe8\xed\xee"))
    assert read_metadata(path).tags == Tags("Белые ночи", "Кино")


def test_a_wav_file_that_was_retagged_shows_the_new_tags(tmp_path):
    path, tag = noise_file(tmp_path / "a.wav"), id3(TIT2=b"New", TPE1=b"New")
    old = with_riff_info(path.read_bytes(), INAM=b"Old", IART=b"Old", IPRD=b"Kept")
    rest = old[8:] + b"id3 " + len(tag).to_bytes(4, "little") + tag
    path.write_bytes(b"RIFF" + len(rest).to_bytes(4, "little") + rest)
    assert read_metadata(path).tags == Tags("New", "New", "Kept")


@pytest.mark.parametrize(("container", "codec"), [("mp2", "mp2"), ("adts", "aac"), ("ac3", "ac3")])
def test_attached_tags_count_in_formats_that_only_ffmpeg_reads(tmp_path, container, codec):
    path = tmp_path / "a"
    write_audio(path, [audio.warble(1)], encoding=Encoding(container, codec))
    sound, key, russian = path.read_bytes(), read_metadata(path).key, "Кино".encode("cp1251")
    for tagged, expected in (
        (id3(TIT2=russian, TPE1=b"A\0B") + sound, Tags("Кино", "A; B")),
        (sound + id3v1(b"Caf\xe9"), Tags("Café")),
        (sound + ape(Title=russian, Artist=b"A\0B") + id3v1(b"Cut"), Tags("Кино", "A; B")),
    ):
        path.write_bytes(tagged)
        recording = read_metadata(path)
        assert (recording.tags, recording.key) == (expected, key)


def test_a_tag_that_should_be_utf_8_is_read_in_its_code_page(tmp_path):
    path = audio.write(tmp_path / "a.mka", audio.tone(0.3), title="1234", artist="Zoé")
    path.write_bytes(path.read_bytes().replace(b"1234", "Кино".encode("cp1251")))
    assert read_metadata(path).tags == Tags("Кино", "Zoé")


def test_an_aiff_file_has_its_tags_in_an_id3_chunk(tmp_path):
    path, tag = audio.write(tmp_path / "a.aiff", audio.tone(0.2)), id3(TIT2=b"One", TALB=b"Two")
    rest = path.read_bytes()[8:] + b"ID3 " + len(tag).to_bytes(4) + tag
    path.write_bytes(b"FORM" + len(rest).to_bytes(4) + rest)
    assert read_metadata(path).tags == Tags("One", album="Two")


def test_awkward_tags_become_harmless_lines(tmp_path, bare_mp3):
    tag = id3(
        encoding=3,
        TIT2="\x1b[31mRe\u0301d\r\n[/b]\x07 🎵".encode(),
        TPE1=b"AC/DC\0Queen",
        TALB=b"????",
        TRCK=b"99999999999999999999",
        TPOS=b"2/2",
        TXXX=b"REPLAYGAIN_TRACK_GAIN\0-6,50 dB",
    )
    (tmp_path / "a.mp3").write_bytes(tag + bare_mp3)
    expected = Tags("[31mRéd [/b] 🎵", "AC/DC; Queen", disc=2, replay_gain=-6.5)
    assert read_metadata(tmp_path / "a.mp3").tags == expected


@pytest.mark.parametrize("kind", ["flac", "vorbis", "mp3", "wavpack"])
def test_replay_gain_is_read(tmp_path, kind):
    gain = {"REPLAYGAIN_TRACK_GAIN": "+2.25 dB", "REPLAYGAIN_TRACK_PEAK": "0.5"}
    tags = read_metadata(audio.write(tmp_path / "a", audio.tone(0.3), kind, **gain)).tags
    assert (tags.replay_gain, tags.replay_peak) == (2.25, 0.5)


def test_an_mp3_may_have_tags_after_its_sound(tmp_path, bare_mp3):
    after = ape(Artist="Björk".encode(), REPLAYGAIN_TRACK_GAIN=b"-1.5 dB") + id3v1(b"Old")
    (tmp_path / "a.mp3").write_bytes(bare_mp3 + after)
    assert read_metadata(tmp_path / "a.mp3").tags == Tags("Old", "Björk", replay_gain=-1.5)


def test_opus_gain_is_moved_to_the_reference_of_replay_gain():
    assert tags_from({"r128_track_gain": ["-2560"]}).replay_gain == -5


def test_any_spelling_of_a_date_gives_its_year():
    dates = ["2005", "2005-03-01T12:00:00Z", "1.3.2005", "03/01/2005", "20050301", "01032005",
             "March 1st, 2005", "℗ 2005", "2005年3月", "1/3/05", "'05",
             "Mar-05", "200503"]  # fmt: skip
    assert {date: year_in(date) for date in dates} == dict.fromkeys(dates, 2005)
    assert [year_in(date) for date in ("", "0000", "unknown", "99")] == [None, None, None, 1999]


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("Band/Album/03 Song.mp3", Tags("Song", "Band", "Album", number=3)),
        ("Band - Album/CD 2/3. Song.mp3", Tags("Song", "Band", "Album", disc=2, number=3)),
        ("Mix/1-12 - Guest - Song.mp3", Tags("Song", "Guest", "Mix", disc=1, number=12)),
        ("Band_-_A_Song.mp3", Tags("A Song", "Band")),
        ("99 Luftballons.mp3", Tags("99 Luftballons")),
        ("1979.mp3", Tags("1979")),
        ("caf\udce9.mp3", Tags("café")),
        ("-e\u0301\n#%?.mp3", Tags("-é #%?")),
    ],
)
def test_the_path_names_a_file_without_tags(path, expected):
    assert fill_from_path(Tags(), Path("/music") / path, Path("/music")) == expected


@given(
    st.dictionaries(
        st.sampled_from(["title", "artist", "year", "track", "replaygain_track_gain"]),
        st.lists(
            st.text() | st.binary().map(lambda raw: raw.decode("ascii", "surrogateescape")),
            max_size=3,
        ),
    )
)
def test_any_tags_give_text_without_control_codes(raw):
    tags = tags_from(raw)
    assert not any(c < " " or "\x7f" <= c <= "\x9f" for c in tags.title + tags.artist)
