from rich.style import Style

from hookline.analysis.bars import chart
from hookline.analysis.corrections.edits import SetChord
from hookline.analysis.corrections.replay import apply_edits
from hookline.analysis.notation import Notation
from hookline.player.drawing.chart import BarStyle, ChartLayout
from tests.songs import made_up_analysis

SONG = apply_edits(made_up_analysis(), [SetChord(25, 26, "D:min")])
BUSY = apply_edits(SONG, [SetChord(i / 2, i / 2 + 0.5, f"{'CDFG'[i]}#:min7/b3") for i in range(4)])


def layout(width, song=SONG, notation=Notation()):  # noqa: B008
    return ChartLayout(song, chart(song), width, notation)


def test_a_row_has_the_sections_name_and_each_chord_on_its_beat():
    line = layout(70).line(3, lambda bar: BarStyle(beat=1 if 12 in bar.plays else None))
    assert line.plain == " Chorus 1 ★ │ C  ●  Dm ·  │ G  ·  ·  ·  │ Am ·  ·  ·  │ F  ·  ·  ·  │"


def test_rows_fit_any_width_and_every_bar_can_be_clicked():
    for width in range(20, 201, 18):
        sheet = layout(width, BUSY)
        lines = [sheet.line(row).plain for row in range(len(sheet.rows))]
        edges = [
            (x, y) for y, line in enumerate(lines) for x, c in enumerate(line[:-1]) if c == "│"
        ]
        assert [sheet.bar_at(*edge).plays[0] for edge in edges] == list(range(50))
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


def test_triads_lose_added_notes_and_then_the_changes_that_were_only_those():
    chords = ("C:maj7/3", "A:min9", "B:hdim7", "G:sus4(b7)", "D:sus2", "E:5", "C:aug(b7)", "N")
    shown = [Notation(triads=True).show(chord, "C major") for chord in chords]
    assert shown == ["C", "Am", "Bdim", "G", "Dm", "E5", "Caug", "N.C."]
    song = apply_edits(SONG, [SetChord(1, 2, "C:7")])
    assert "│ C  ·  ·  ·  │ G" in layout(70, song, Notation(triads=True)).line(0).plain


def test_a_transposed_passage_in_another_key_keeps_to_one_spelling():
    def shown(steps):
        return [Notation(steps).show(c, "G major") for c in ("Ab:maj", "Db:maj", "Eb:7", "F:min")]

    assert shown(2) == ["Bb", "Eb", "F7", "Gm"]
    assert shown(1) == ["A", "D", "E7", "F#m"]
    assert [Notation(capo=1).show(c, "G major") for c in ("A:maj", "A:min")] == ["G#", "G#m"]


def test_a_lead_sheet_has_the_order_of_play_and_repeat_marks_at_any_width():
    song = made_up_analysis((("silence", 4), ("verse", 8), ("chorus", 4), ("verse", 8)))
    sheet = ChartLayout(song, chart(song), 62, Notation(), folded=True)
    assert [sheet.words_line(0, None, Style()).plain, *(sheet.line(n).plain for n in (1, 2))] == [
        " Verse,  Chorus,  Verse",
        " Verse      ‖: C · · ·  │ G · · ·  │ Am · · · │ F · · ·  :‖×2",
        " Chorus      │ C · · ·  │ G · · ·  │ Am · · · │ F · · ·  │",
    ]
    assert sheet.bar_at(26, 1).plays == (5, 9, 17, 21)
    for width in range(30, 201, 17):
        sheet = ChartLayout(BUSY, chart(BUSY), width, Notation(), folded=True)
        assert max(len(sheet.line(row)) for row in range(len(sheet.rows))) <= width


def test_a_lead_sheet_that_would_not_fit_puts_two_rows_on_a_line():
    roots = "CGAFDEBG"
    song = made_up_analysis((("verse", 8), ("chorus", 8)), [f"{root}:maj" for root in roots])
    roomy, tight = (ChartLayout(song, chart(song), 62, Notation(), h, folded=True) for h in (5, 4))
    assert [len(row.bars) for row in roomy.rows] == [0, 4, 4, 4, 4]
    assert [len(row.bars) for row in tight.rows if row.bars] == [8, 8]
    assert tight.line(1).plain == " Verse       │ C  │ G  │ A  │ F  │ D  │ E  │ B  │ G  │"
    assert tight.bar_at(40, 1).plays == (5,)


def test_the_silence_before_and_after_the_music_has_no_row():
    sheet = layout(70, made_up_analysis((("silence", 1), ("verse", 4), ("silence", 2))))
    assert [sheet.line(row).plain[:6] for row in range(len(sheet.rows))] == [" Verse"]
    assert [sheet.shown_bar(bar) for bar in (0, 2, 6)] == [1, 2, 4]


def test_nor_has_a_silence_within_the_music():
    sheet = layout(70, made_up_analysis((("verse", 4), ("silence", 20), ("chorus", 4))))
    assert [row.written.title for row in sheet.rows if row.written] == ["Verse", "Chorus"]
    assert [sheet.shown_bar(10, step) for step in (-1, 1)] == [3, 24]


def test_sections_are_parted_by_as_many_empty_lines_as_fit():
    song = made_up_analysis((("verse", 4), ("verse", 4), ("chorus", 4)))
    rows = {h: ChartLayout(song, chart(song), 70, Notation(), h).rows for h in (3, 4, 5)}
    assert {height: [len(row.bars) for row in rows[height]] for height in rows} == {
        3: [4, 4, 4], 4: [4, 4, 0, 4], 5: [4, 0, 4, 0, 4],
    }  # fmt: skip
