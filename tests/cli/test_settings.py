import re
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hookline.analysis.result import Methods
from hookline.cli.main import main
from hookline.cli.settings import RULES, Settings, offer_template, read_settings, template
from hookline.common.errors import UsageError
from hookline.player.playback.state import Options
from hookline.player.ui.keymap import Keymap
from hookline.player.ui.options import ScreenOptions

SAMPLE = """\
[library]
folders = [
    "~/Música",
    'more\\music',
    "file:///media/my%20songs",
]

[playback]
crossfade = 2.5  # seconds
[analysis]
workers = 3
chords = "bass-key"
[previews]
length = "chorus"
[keys]
pause = ["p", "f2"]
[keys.song]
split = "S"
"""


@pytest.fixture
def read(home, monkeypatch):
    monkeypatch.setattr(Keymap, "__eq__", lambda one, other: vars(one) == vars(other))

    def read(content):
        path = home / "settings.toml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_settings(path)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\n\n"])
def test_the_file_reads_the_same_however_it_was_saved(read, home, encoding, line_end):
    assert read(SAMPLE.replace("\n", line_end).encode(encoding)) == Settings(
        folders=(Path.home() / "Música", home / "more/music", Path("/media/my songs")),
        playback=Options(crossfade=2.5),
        workers=3,
        methods=Methods(chords="bass-key"),
        screen=ScreenOptions(
            Keymap({"pause": ["p", "f2"], "song.split": "S"}), preview_length=None
        ),
    )


def test_the_template_shows_every_setting_with_its_true_default(read):
    shown = re.findall(r"^#(\w+) =", template(), re.MULTILINE)
    assert shown == [name for rules in RULES.values() for name in rules]
    assert read(re.sub(r"(?m)^#(?=\w)", "", template())) == read(template()) == Settings()


def test_the_template_never_replaces_a_users_file(home):
    path = home / "settings.toml"
    offer_template(path)
    assert path.read_text() == template()
    path.write_text("mine")
    offer_template(path)
    assert path.read_text() == "mine"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2.5", "2,5", "line 9: .*decimal point"),
        ("2.5", "99", "line 9: crossfade must be a number from 0 to 12, not 99"),
        ("2.5", "nan", "line 9: crossfade must be"),
        ("crossfade", "crosfade", "line 9: .*did you mean crossfade"),
        ("= 3", "= true", 'line 11: workers must be a whole number .* or "auto", not true'),
        ("= 3", "= 3\nworkers = 4", "line 12: .*overwrite"),
        ('"bass-key"', "bass-key", "line 12: .*needs quotes"),
        ('"bass-key"', "“bass-key”", "line 12: .*straight quotes"),
        ('"bass-key"', '"best"', 'line 12: chords must be one of "neural", "bass-key"'),
        ("[analysis]", "[analysys]", "line 10: .*did you mean analysis"),
        ("[analysis]\n", "", r"line 10: workers belongs under \[analysis\]. Also line 11: chords"),
        ("[library]", "library = 1\n[screen]", "line 1: library is a heading"),
        ("'more\\music'", '"C:\\Music"', "line 4: .*single quotes"),
        ("'more\\music'", '"D:\\tunes"', r"line 2: folders must be .*'D:.music'.*not .*tunes"),
        ("'more\\music'", "7", "line 2: folders must be a list"),
        ("pause =", "paws =", "line 16: no action is called 'paws'"),
        ("pause =", "theme = 'x'\nlyrics =", r"line 17: lyrics belongs under \[screen\]"),
        ('"f2"', '"hyper"', "line 16: 'hyper' is not a key"),
        ('"S"', '"f2"', "line 18: the key 'f2' is given to both"),
        ('"S"', '["S"', "line 18: can't read"),
    ],
)
def test_each_mistake_is_named_with_its_line(read, old, new, message):
    with pytest.raises(UsageError, match=r"settings\.toml, " + message):
        read(SAMPLE.replace(old, new))


def test_a_mistake_stops_a_command_with_one_line(home, capsys):
    (home / "settings.toml").write_text("[screen]\ntheme = 'pink'")
    assert main(["analyze"]) == 2
    assert re.fullmatch(r"hookline: .*line 2: theme must be .*\n", capsys.readouterr().err)


def test_a_huge_file_is_refused(read):
    with pytest.raises(UsageError, match="too large"):
        read("#" * 200_000)


@given(st.integers(0, len(SAMPLE)), st.integers(0, 20), st.text("[]{}\"'=.,#\\\n a1-", max_size=6))
def test_any_slip_of_the_hand_gives_settings_or_a_line(read, at, cut, typed):
    with suppress(UsageError):
        assert isinstance(read(SAMPLE[:at] + typed + SAMPLE[at + cut :]), Settings)
        return
    with pytest.raises(UsageError, match=r"line \d+: "):
        read(SAMPLE[:at] + typed + SAMPLE[at + cut :])


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (
            '[playback]\ncrossfade = " 2,5"\ngain = "Album "',
            Settings(playback=Options(crossfade=2.5, gain="album")),
        ),
        ('[playback]\noutput = " wav:My Take.wav"', Settings(output="wav:My Take.wav")),
        ('[analysis]\nworkers = "3"', Settings(workers=3)),
        ("[analysis]\nworkers = 3.0", Settings(workers=3)),
        ('[analysis]\nworkers = "AUTO"', Settings()),
        ('[previews]\nlength = "20"', Settings(screen=ScreenOptions(preview_length=20))),
        (
            '[previews]\nkeep_playlist = " 1999 "',
            Settings(screen=ScreenOptions(keep_playlist="1999")),
        ),
        ('[library]\nfolders = "/Music"', Settings(folders=(Path("/Music"),))),
    ],
)
def test_a_value_may_be_spelt_loosely(read, lines, expected):
    assert read(lines) == expected


@pytest.mark.parametrize(
    "lines",
    [
        "[analysis]\nworkers = 2.5",
        "[playback]\ncrossfade = true",
        "[playback]\noutput = 'wav:'",
        "[previews]\nkeep_playlist = ' '",
        "[library]\nfolders = [' ']",
        "[library]\nwatch = 'perhaps'",
    ],
)
def test_an_unfit_value_is_refused(read, lines):
    with pytest.raises(UsageError, match=r"line 2: \w+ must be "):
        read(lines)


def test_columns_are_a_list_of_known_names(read):
    assert read('[screen]\ncolumns = ["Title", "bpm", "title"]').screen.columns == ("title", "bpm")
    with pytest.raises(UsageError, match=r'line 2: columns must be .*"rating".*"stars"'):
        read('[screen]\ncolumns = ["title", "stars"]')
