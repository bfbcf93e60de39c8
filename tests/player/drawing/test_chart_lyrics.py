from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from hookline.player.drawing.lyric_rows import LyricSpan, arrange_lyrics


def test_words_make_room_for_each_other_and_then_take_another_row():
    wanted = [LyricSpan(0, 6, "one two"), LyricSpan(1, 8, "three four"), LyricSpan(2, 18, "five")]
    assert arrange_lyrics(wanted, 20) == [
        [LyricSpan(0, 1, "one two"), LyricSpan(1, 10, "three four")],
        [LyricSpan(2, 16, "five")],
    ]


@given(
    st.lists(st.tuples(st.integers(0, 90), st.text("ab 歌", min_size=1, max_size=60))),
    st.integers(2, 80),
)
def test_no_word_is_lost_overlapped_or_beyond_the_edge(lines, width):
    rows = arrange_lyrics([LyricSpan(n, cell, text) for n, (cell, text) in enumerate(lines)], width)
    for row in rows:
        ends = [words.cell + cell_len(words.text) for words in row]
        limits = [words.cell for words in row[1:]] + [width]
        assert all(end <= limit for end, limit in zip(ends, limits, strict=True))
    shown = "".join(words.text for row in rows for words in row)
    assert shown.replace(" ", "") == "".join(text for _, text in lines).replace(" ", "")
