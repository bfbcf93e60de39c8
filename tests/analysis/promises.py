"""What every corrected analysis must keep."""

from itertools import pairwise


def outline(analysis):
    return [(section.start, section.label) for section in analysis.sections]


def assert_gapless(analysis):
    for spans in (analysis.sections, analysis.chords):
        assert (spans[0].start, spans[-1].end) == (0, analysis.duration)
        assert all(span.length > 0 for span in spans)
        assert all(a.end == b.start for a, b in pairwise(spans))
    assert 0 <= analysis.thumbnail.start < analysis.thumbnail.end <= analysis.duration
