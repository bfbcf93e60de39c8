from hookline.analysis.bars import chart
from hookline.analysis.corrections import SetChord, apply_edits
from hookline.player.drawing.chart import BarStyle, ChartLayout
from hookline.player.drawing.notation import Notation
from tests.songs import made_up_analysis

SONG = apply_edits(made_up_analysis(), [SetChord(25, 26, "D:min")])
BUSY = apply_edits(SONG, [SetChord(i / 2, i / 2 + 0.5, f"{'CDFG'[i]}#:min7/b3") for i in range(4)])


def layout(width, song=SONG, notation=Notation()):  # noqa: B008
    return ChartLayout(song, chart(song), width, notation)


def test_a_row_has_the_sections_name_and_each_chord_on_its_beat():
    line = layout(70).line(3, lambda bar: BarStyle(beat=1 if bar == 12 else None))
    assert line.plain == " Chorus 1 ★ │ C  ●  Dm ·  │ G  ·  ·  ·  │ Am ·  ·  ·  │ F  ·  ·  ·  │"


def test_rows_fit_any_width_and_every_bar_can_be_clicked():
    for width in range(20, 201, 18):
        sheet = layout(width, BUSY)
        lines = [sheet.line(row).plain for row in range(len(sheet.rows))]
        edges = [
            (x, y) for y, line in enumerate(lines) for x, c in enumerate(line[:-1]) if c == "│"
        ]
        assert [sheet.bar_at(*edge) for edge in edges] == list(range(50))
        assert max(map(len, lines)) <= width


def test_a_crowded_bar_borrows_room_or_else_says_that_it_holds_more():
    assert "│ Dbm7/E Ebm7/Gb F#m7/A Abm7/B│ G" in layout(70, BUSY).line(0).plain
    assert "│ Dbm7 Ebm7 …│" in layout(26, BUSY).line(0).plain


def test_a_capo_lowers_the_shapes_and_transposing_raises_the_chords():
    def shown(notation):
        return [notation.show(chord, "Eb major") for chord in ("Eb:maj", "G:min7", "Bb:maj/3")]

    assert shown(Notation(capo=1)) == ["D", "F#m7", "A/C#"]
    assert shown(Notation(transpose=2)) == ["F", "Am7", "C/E"]
    assert shown(Notation(2, 3, numerals=True)) == ["I", "iii7", "V/7"]
    assert Notation(capo=1).recorded("F#:min7", "Eb major") == "G:min7"


def test_sections_are_parted_by_as_many_empty_lines_as_fit():
    song = made_up_analysis((("verse", 4), ("verse", 4), ("chorus", 4)))
    rows = {h: ChartLayout(song, chart(song), 70, Notation(), h).rows for h in (3, 4, 5)}
    assert {height: [len(row) for row in rows[height]] for height in rows} == {
        3: [4, 4, 4], 4: [4, 4, 0, 4], 5: [4, 0, 4, 0, 4],
    }  # fmt: skip
