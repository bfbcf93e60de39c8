import pytest

from hookline.analysis.corrections import edits as c
from hookline.analysis.corrections.shifting import shifted, shifted_analysis
from hookline.analysis.result import Analysis, Chord, KeySpan, Section, Span

# An edit of a whole file, and what is left of it in the track from 60 to 90 s.
CASES = [
    (c.SetDownbeat(61.5), c.SetDownbeat(1.5)),
    (c.SetDownbeat(59.0), None),
    (c.SetDownbeat(59.975), c.SetDownbeat(0)),
    (c.SetChoruses((Span(59.975, 59.975),)), c.SetChoruses((Span(0, 0),))),
    (c.SetEntry(59.975, 59.5), c.SetEntry(0, 0)),
    (c.SetEntry(70.0, 69.25), c.SetEntry(10, 9.25)),
    (c.SetChord(58.0, 62.0, "D:min"), c.SetChord(0, 2, "D:min")),
    (c.SetChord(59.95, 59.975, "N"), None),
    (c.SetThumbnail(40.0, 60.0), None),
    (c.Merge(90.0, 99.0, "verse"), None),
    (c.Split(50.0, 70.0, 95.0), c.Split(0, 10, 30)),
    (c.MoveBoundary(59.0, 62.0, "verse"), c.MoveBoundary(0, 2, "verse")),
    (c.SetChoruses((Span(8.0, 9.0), Span(70.0, 80.0)), 0.5), c.SetChoruses((Span(10, 20),), 0.5)),
    (c.NotChorus((Span(8.0, 9.0),)), None),
    (c.SetTempo(60.0), c.SetTempo(60)),
    (c.SetMetre(3), c.SetMetre(3)),
    (c.SetKey("A minor"), c.SetKey("A minor")),
    (c.Imported(chords=(Chord(1.0, 2.0, "N"),), thumbnail=Span(1.0, 16.0)), None),
    (
        c.Imported((Section(64.0, 72.0, "bridge", "B", 0.8),), beats=(59.5, 60.0, 60.5)),
        c.Imported((Section(4, 12, "bridge", "B", 0.8),), beats=(0, 0.5)),
    ),
]


@pytest.mark.parametrize(("edit", "left"), CASES)
def test_times_move_and_what_falls_outside_the_track_is_left_out(edit, left):
    assert shifted([edit], -60.0, 30.0) == ([left] if left else [])


def test_an_analysis_moves_with_its_lines_and_its_keys_and_songs_leave_no_gap():
    keys = (KeySpan(0.0, 8.0, "C major"), KeySpan(8.0, 20.0, "D major"))
    spans = (Span(1.0, 4.0), Span(19.0, 20.0))
    analysis = Analysis(20.0, key="D major", keys=keys, sung_lines=spans, songs=spans)
    moved = shifted_analysis(analysis, 1.5, 20.0)
    assert moved.keys == (KeySpan(0, 9.5, "C major"), KeySpan(9.5, 20, "D major"))
    assert (moved.sung_lines, moved.songs) == ((Span(2.5, 5.5),), (Span(0, 20),))
