from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from hookline.analysis.result import Loudness
from hookline.cli.main import main
from hookline.library.library import Library
from tests.audio import tone, write
from tests.cli.previews.tones import FORM, TITLES
from tests.library.shelf import add_track
from tests.songs import made_up_analysis


@pytest.fixture
def call(capsys):
    def call(*words):
        status = main(["previews", *map(str, words)])
        return status, capsys.readouterr().err

    return call


@pytest.fixture
def library(home):
    with closing(Library.open(home / "library.db")) as library:
        yield library


@pytest.fixture
def tracks(library, tmp_path, monkeypatch):
    """Choruses at 6 to 16 s and, 12 dB quieter, at 7.5 to 20 s. Each section is one tone."""
    monkeypatch.chdir(tmp_path)
    made = []
    for number, (tempo, pitch, lufs) in enumerate([(120, 400, -12), (96, 700, -24)]):
        analysis = made_up_analysis(FORM, tempo=tempo)
        level = 0.4 * 10 ** ((lufs + 12) / 20)
        parts = [tone(s.length, pitch + 100 * i, level) for i, s in enumerate(analysis.sections)]
        path = write(tmp_path / "music" / f"{number} #%.wav", np.concatenate(parts))
        analysis = replace(analysis, loudness=Loudness(lufs, level, (lufs,) * 23))
        made.append(add_track(library, analysis, path, title=TITLES[number], artist="Band"))
    return made
