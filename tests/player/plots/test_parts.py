import random

import numpy as np

from hookline.analysis.result import LABELS
from hookline.library.library import Library
from hookline.library.statistics.report import statistics
from hookline.player.previews.parts import locate, read_part
from tests.library.shelf import add_track, analyses_of
from tests.songs import made_up_analysis

CHORDS = ("C:maj", "F:maj", "G:7", "A:min", "Bb:maj", "B:dim", "F#:min", "E:aug")


def test_each_track_behind_a_value_has_the_part_at_which_it_is_previewed(home):
    rng, kinds = random.Random(0), set()
    with Library.open(home / "library.db") as library:
        for _ in range(30):
            form = [(rng.choice(LABELS), rng.randint(4, 9)) for _ in range(9)]
            add_track(library, made_up_analysis(form, rng.sample(CHORDS, 4)), year=2000)
        songs = analyses_of(library, library.tracks.ids())
        report = statistics(library, "has:bridge", versus="")
    # A median of intros, or a share with a bridge, rests also on the songs without one.
    for figure in (f for f in report.figures if f.kind not in ("table", "line")):
        for row, column in np.argwhere(figure.tracks).tolist():
            if part := figure.part(row, column):
                kinds.add(figure.kind)
                assert read_part(part) == part
                assert all(locate(part, songs[n]) for n in figure.behind(row, column)), part
    assert kinds == {"portrait", "histogram", "bars", "ranges", "matrix", "profile", "pairs"}
