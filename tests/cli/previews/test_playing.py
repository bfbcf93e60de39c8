"""`previews` with no target plays them."""

from pathlib import Path

import numpy as np

from hookline.audio.decoding import RATE
from hookline.library.store.track import Entry
from tests.audio import read
from tests.cli.previews.tones import pitch


def test_without_a_target_the_previews_play(call, library, tracks):
    library.playlists.save("Short", [Entry(tracks[1], 8, 9), Entry(tracks[0], 7, 8)], "previews")
    assert call("playlist:Short", "--output", "wav:heard.wav")[0] == 0
    heard = read("heard.wav")
    sounding = np.flatnonzero(np.abs(heard[:, 0]) > 0.01)
    heard = heard[sounding[0] : sounding[-1]]
    assert (pitch(heard[: RATE // 2]), pitch(heard[-RATE // 2 :])) == (800, 500)


def test_a_run_goes_on_where_it_stopped_unless_restarted(call, library, tracks):
    library.playlists.save(
        "Short", [Entry(tracks[1], 8, 8.5), Entry(tracks[0], 7, 7.5)], "previews"
    )

    def first_heard(*words):
        library.state.set("unfinished previews", {"playlist:Short": 1})
        library.listening.set_previewed([tracks[0].id], False)
        library.listening.set_previewed([tracks[1].id])
        Path("heard.wav").unlink(missing_ok=True)
        said = call("playlist:Short", "--output", "wav:heard.wav", *words)[1]
        heard = read("heard.wav")
        start = np.flatnonzero(np.abs(heard[:, 0]) > 0.01)[0]
        return pitch(heard[start:][: RATE // 4]), "going on at preview 2 of 2" in said

    assert first_heard() == (500, True)
    assert library.tracks.get(tracks[0].id).previewed
    assert library.state.get("unfinished previews") == {}
    assert first_heard("--restart") == (800, False)
