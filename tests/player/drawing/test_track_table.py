from hookline.library.library import Library
from hookline.library.query.search import search
from hookline.player.drawing.track_table import table_lines
from tests.library.shelf import add_track
from tests.songs import made_up_analysis


def test_a_terminal_gets_a_heading_lines_that_fit_and_one_letter_for_a_verse_in_halves(tmp_path):
    halves = made_up_analysis([(label, 8) for label in ("verse", "verse", "chorus", "chorus")])
    with Library.open(tmp_path / "db") as library:
        add_track(library, halves, title="東京 by night, and by day", artist="Otters")
        assert list(table_lines(search(library, ""), 60)) == [
            "Title            Artist  Album  Time  Key  BPM  Chorus  Form",
            "東京 by night,…  Otters         1:04  C    120    0:32  VC",
        ]
        assert list(table_lines(search(library, ""))) == [
            "東京 by night, and by day  Otters    1:04  C  120  0:32  VVC"
        ]
