"""A ChordPro chart by section and bar."""

from hookline.analysis.bars import Bar, chart
from hookline.analysis.chord_names import key_symbol, symbol
from hookline.analysis.formats.song import Song
from hookline.analysis.keys import Key
from hookline.common.text import printable

MARK = "# Chord chart by Hookline"
BARS_A_LINE = 4
_ENVIRONMENTS = ("verse", "chorus", "bridge")  # the ones that every ChordPro program knows
_BRACES = str.maketrans("{}", "()")  # a brace would end the directive, and there is no escape


def chordpro(song: Song) -> str:
    analysis = song.analysis
    minutes, seconds = divmod(int(analysis.duration), 60)
    about = {
        "title": song.title,
        "artist": song.artist,
        "album": song.album,
        "key": analysis.key and key_symbol(Key.parse(analysis.key)),
        "tempo": analysis.tempo and round(analysis.tempo),
        "time": analysis.metre and f"{analysis.metre}/4",
        "duration": f"{minutes}:{seconds:02}",
    }
    lines = [MARK, *(_directive(name, value) for name, value in about.items() if value)]
    song_chart = chart(analysis)
    for part in song_chart.parts:
        bars = [_bar(song_chart.bars[index]) for index in part.bars]
        rows = [
            "| " + " | ".join(bars[first : first + BARS_A_LINE]) + " |"
            for first in range(0, len(bars), BARS_A_LINE)
        ]
        if (label := part.section.label) in _ENVIRONMENTS:
            lines += ["", _directive(f"start_of_{label}", part.title), *rows, f"{{end_of_{label}}}"]
        else:
            lines += ["", _directive("comment", part.title), *rows]
    return "\n".join(lines) + "\n"


def _directive(name: str, value: object) -> str:
    return f"{{{name}: {printable(value).translate(_BRACES)}}}"


def _bar(bar: Bar) -> str:
    """A slash for each beat, with the chord over the beat on which it starts."""
    changes = {beat: f"[{symbol(chord)}]" for beat, chord in bar.changes()}
    return " ".join(changes.get(beat, "") + "/" for beat in range(len(bar.beats)))
