import os
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hookline.common.errors import FileError
from hookline.common.text import printable
from hookline.common.text_files import decode_text, parse_number, read_text
from tests.analysis.formats.saved import WAYS

TEXT = "Le café de “Zoë”, près du musée – 5 €\n\nsecond line\n"


@pytest.mark.parametrize("way", WAYS)
def test_a_text_reads_the_same_however_it_was_saved(tmp_path, way):
    (tmp_path / "file").write_bytes(WAYS[way](TEXT))
    assert read_text(tmp_path / "file") == TEXT


@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("cp1251", ["Сегодня идёт снег", "Я", "Мы ждём весну"]),
        ("gbk", ["今天下雪了", "联通", "我们等待春天"]),
        ("big5", ["今天下雪了", "我", "我們等待春天"]),
        ("cp932", ["今日は雪です", "表", "春を待っています"]),
        ("euc-kr", ["오늘은 눈이 와요", "봄", "우리는 기다려요"]),
        ("cp1254", ["Bugün kar yağıyor", "Aşk", "Baharı bekliyoruz"]),
        ("cp1255", ["היום יורד שלג", "אני", "אנחנו מחכים לאביב"]),
        ("cp1252", ["Það snjóar í dag", "À", "Hyvää yötä"]),
    ],
)
def test_a_text_in_a_local_code_page_is_recognised(page, words):
    text = "".join(f"[00:0{second}.00]{line}\n" for second, line in enumerate(words))
    assert decode_text(text.encode(page)) == text


def test_a_code_page_that_shows_only_at_the_end_of_a_long_text_is_recognised():
    text = "Music/Plain name.mp3\n" * 20_000 + "Music/Сегодня идёт снег.mp3\n"
    assert decode_text(text.encode("cp1251") + b"\0\0") == text


def test_a_mark_keeps_a_damaged_text_in_utf_8():
    assert decode_text("Zoë\ncafé".encode("utf-8-sig") + b"\xff\n") == "Zoë\ncafé\ufffd\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\x89PNG\0\0\0\rIHDR\0\1" * 9, "not a text file"),
        (TEXT.encode("utf-16")[:-1], "cut off"),
        (b"x" * 1001, "too large"),
        (b"\n" * 101, "100 lines"),
    ],
)
def test_an_unusable_file_is_refused_with_the_cause(tmp_path, content, cause):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(FileError, match=cause):
        read_text(tmp_path / "file", limit=1000, most_lines=100)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes here")
def test_what_is_not_a_file_is_refused_without_waiting(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for name, cause in (("pipe", "a pipe"), (".", "a folder"), ("gone", "does not exist")):
        with pytest.raises(FileError, match=cause):
            read_text(tmp_path / name)


@given(st.binary(max_size=60))
def test_any_bytes_are_text_or_a_clear_refusal(data):
    with suppress(ValueError):
        assert not set(decode_text(data)) & set("\r\0\ufeff")


def test_printable_disarms_escape_codes_and_keeps_real_text():
    assert printable("a\x1b[31m\nb\u202e\udcff") == "a\ufffd[31m b\ufffd"
    assert printable("[live] 東京 שלום 👩\u200d🎤") == "[live] 東京 שלום 👩\u200d🎤"


def test_numbers_may_have_a_decimal_comma_but_must_be_finite():
    assert [parse_number(text) for text in ("1,5", " 2.", ".25", "1e-3")] == [1.5, 2, 0.25, 0.001]
    for text in ("nan", "inf", "1e999", "1,234.5", ""):
        with pytest.raises(ValueError, match="not a number"):
            parse_number(text)


@pytest.mark.parametrize(
    "text",
    [
        "Perché no\nSarà per te\nNon c'è più\nPiù di ieri\nLunedì\nLa città vuota\nLibertà\n",
        "Déjà Vu\nLive at the Café\nMotörhead\nBeyoncé\n",
    ],
)
def test_accents_that_stand_alone_are_not_read_as_another_script(text):
    assert decode_text(text.encode("cp1252")) == text
