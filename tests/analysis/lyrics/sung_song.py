"""A made-up song with words. Its choruses are at 24, 56 and 80 s, each with a pickup of 1.2 s."""

import random
from dataclasses import replace

from hookline.analysis.result import Span
from hookline.library.files.lrc import parse_lyrics
from tests.songs import POP_FORM, made_up_analysis

HOOK = ("mind the marrow my dear", "let the kettle sing", "gravel in my slipper", "row me home now")
# These count from the section's start, and are uneven, as singing is.
_STARTS = {
    8: (0.3, 3.1, 7.4, 10.2),
    24: (-1.2, 2.9, 6.6, 11.3),
    40: (0.9, 4.6, 7.0, 11.1),
    56: (-1.2, 2.9, 6.6, 11.3),
    72: (0.1, 3.5),
    80: (-1.2, 2.9, 6.6, 11.3),
}
_TAGS = {8: "Verse 1", 40: "Verse 2", 72: "Bridge"}
LINES = [Span(at + start, at + start + 2.0) for at, starts in _STARTS.items() for start in starts]


def heard(form=POP_FORM):
    """Return the analysis of a detector that hears every line, and finds these sections."""
    return replace(made_up_analysis(form), sung_lines=tuple(LINES))


def lyrics(tags=(), moved=lambda time: time, hook=HOOK, timed=True):
    """`tags` are those to write, such as "Chorus". With no `hook`, no words come twice."""
    rng, rows = random.Random(0), []
    for at, starts in _STARTS.items():
        tag = _TAGS.get(at, "Chorus")
        rows += [f"[{tag}]"] * (tag.split()[0] in tags) if timed else [""]
        for number, start in enumerate(starts):
            new = " ".join(f"w{rng.randrange(9999)}" for _ in range(4))
            time = moved(at + start)
            stamp = f"[{time // 60:02.0f}:{time % 60:05.2f}]" * timed
            rows.append(stamp + ((hook and tag == "Chorus" and hook[number]) or new))
    return parse_lyrics("\n".join(rows))
