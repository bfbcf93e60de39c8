from dataclasses import replace

from hookline.player.drawing.skyline import skyline
from tests.songs import made_up_analysis

VERSE, CHORUS = made_up_analysis((("verse", 4), ("chorus", 4))).sections
UNSURE = (replace(VERSE, confidence=0.3), CHORUS)


def test_the_chorus_stands_tallest_and_a_doubtful_section_is_dim():
    assert [(s.text, s.style.dim) for s in skyline(UNSURE, 6)] == [("▃▃▃", True), ("▆▆▆", False)]


def test_with_letters_a_doubtful_section_has_a_small_one():
    assert [s.text for s in skyline(UNSURE, 6, letters=True)] == ["v──", "C━━"]
