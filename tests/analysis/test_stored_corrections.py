"""Corrections that libraries already hold replay as in the release that stored them."""

import hashlib
import json
import random

from hookline.analysis.corrections.edits import edit_from_dict, upgraded_step
from hookline.analysis.corrections.replay import apply_edits
from hookline.analysis.result import LABELS
from tests.songs import made_up_analysis

# What `replayed` gives in the first release, commit 2f046cf.
DIGEST = "4011c722bb8ba0bb"
FIELDS = ("tempo", "metre", "key", "beats", "downbeats", "sections", "chords", "thumbnail")


def stored_correction(draw):
    a, b, c = sorted(draw.randrange(200) / 2 for _ in range(3))
    span, label = {"start": a, "end": c}, draw.choice(LABELS)
    return draw.choice(
        [
            {"kind": "chorus-start", "at": b},
            {"kind": "relabel", "spans": [span], "label": label},
            {"kind": "move-boundary", "source": a, "target": b, "label": label},
            {"kind": "split", "at": b, **span},
            {"kind": "merge", "label": label, **span},
            {"kind": "thumbnail", **span},
            {"kind": "chord", "chord": draw.choice(["Db:maj", "F#:min7", "N"]), **span},
            {"kind": "key", "key": draw.choice(["E major", "Bb minor", None])},
            {"kind": "tempo", "tempo": draw.choice([60, 120, 240])},
            {"kind": "imported", "sections": [{"label": label, "group": "", **span}]},
            {"kind": "imported", "beats": [a + beat * 0.6 for beat in range(40)]},
        ]
    )


def replayed():
    draw, digest = random.Random(1), hashlib.sha256()
    song = made_up_analysis(chords=("C:maj", "Ab:maj", "F#:dim", "G:7"))
    for _ in range(300):
        stored = upgraded_step(stored_correction(draw) for _ in range(draw.randrange(1, 7)))
        result = apply_edits(song, map(edit_from_dict, stored)).to_dict()
        for passage in (*result["sections"], result["thumbnail"]):
            for later_field in ("entry", "exit", "separate"):
                passage.pop(later_field, None)
        digest.update(json.dumps([result[field] for field in FIELDS]).encode())
    return digest.hexdigest()[:16]


def test_random_runs_of_the_first_releases_corrections_give_what_they_gave():
    assert replayed() == DIGEST
