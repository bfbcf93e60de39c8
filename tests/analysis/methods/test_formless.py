import pytest

from hookline.analysis.result import Section
from hookline.analysis.sections.formless import with_silences
from tests.analysis.methods.made_up import chords_in_chroma


def outline(sections, seconds):
    """`seconds` has an x for each that sounds."""
    sound = chords_in_chroma(["C:maj" if mark == "x" else "N" for mark in seconds], 1.0)
    found = with_silences([Section(*section, "A") for section in sections], sound)
    assert (found[0].start, found[-1].end) == (0, len(seconds))
    return [(pytest.approx(section.start, abs=0.15), section.label) for section in found]


def test_silence_is_cut_out_but_a_rest_is_not():
    found = outline([(0, 10, "verse"), (10, 24, "chorus")], ".xxx..xxxxxxxx....xxxxx.")
    labels = ["silence", "verse", "chorus", "silence", "chorus", "silence"]
    assert found == list(zip([0, 1, 10, 14, 18, 23], labels, strict=True))


def test_scraps_join_a_neighbour():
    sections = [(0, 1, "intro"), (1, 6, "verse"), (6, 7, "bridge"), (7, 12, "chorus")]
    found = outline([*sections, (12, 18, "outro")], "x" * 13 + "." * 5)
    assert found == [(0, "verse"), (7, "chorus"), (13, "silence")]
