"""The real worker takes a fingerprint as it analyses, and spares a known sound the analysis."""

from dataclasses import replace

import pytest

from hookline.analysis.result import Methods
from hookline.audio.decoding import decode
from hookline.audio.fingerprint import measure
from hookline.library.background.tasks import Heard, Task
from hookline.library.background.worker_process import _analyse
from tests import audio


@pytest.mark.parametrize("urgent", [False, True])
def test_a_worker_analyses_only_a_sound_that_is_not_the_known_one(tmp_path, urgent):
    path = audio.write(tmp_path / "a.opus", audio.warble(4))
    task = Task(path, Methods(), 1.0, 3.0, urgent=urgent, known=b"another")
    heard = _analyse(task)
    assert heard.analysis.duration == 2
    assert heard.fingerprint == measure(decode(path, 1.0, 3.0)).fingerprint()
    assert _analyse(replace(task, known=heard.fingerprint)) == Heard(heard.fingerprint, None)


def test_a_fingerprint_does_not_depend_on_the_blocks_and_stays_as_it_was_stored():
    tone = audio.tone(1.5, 600, 0.5)
    fingerprint = measure([tone]).fingerprint()
    assert measure([tone[:0], tone[:100], tone[100:9999], tone[9999:]]).fingerprint() == fingerprint
    # A sine of 0.5 has -9 dB, which is 220 steps; in the last, half-filled second 3 dB less.
    assert list(fingerprint[4:]) == [0, 0, 220, 0, 0, 0, 0, 0, 0, 0, 210, 0, 0, 0, 0, 0]
    assert measure([]).shift_from(fingerprint) is None
    assert measure([tone]).shift_from(measure([]).fingerprint()) is None


def test_a_track_that_is_rated_before_it_is_heard_goes_first(bench):
    bench.add("a", "b", "c")
    bench.library.listening.rate([bench.ids["c"]], 5)
    bench.run_batch()
    assert bench.begun() == ["c", "a", "b"]
