"""Keys that reach the real program in one write, through a pseudo-terminal."""

import sys

import pytest

from hookline.library.library import Library
from tests.player.ui.harness import Song, fill, write_songs
from tests.waiting import until

if sys.platform != "linux":
    pytest.skip("terminals are tested on Linux", allow_module_level=True)

from benchmarks.programs import InTerminal

LEFT, HOME = "\x1b[D", "\x1b[H"


def pasted(text):
    return f"\x1b[200~{text}\x1b[201~"


def test_no_key_is_lost_or_goes_astray(home, tmp_path):
    files = write_songs(tmp_path / "music", [Song("Other"), Song("Killer", "Queen")])
    (tmp_path / "lists").mkdir()
    keys = [
        "/queen\r",  # q would quit
        f"Auick ne{LEFT}{LEFT}o{HOME}q\r",  # into a dialog that is just opening
        "\x85\xa0*4",  # after two characters that are no keys
        f"mexport the list\r{pasted(tmp_path)}/li\tout.m3u8\r",  # over the name that is offered
        "\r3mcapo\r\r\r1",  # a view that is not loaded yet, and a step taken thrice
        "q",
    ]
    with Library.open(home / "library.db") as library:
        _, killer = fill(library, {path: song.analysis for path, song in files.items()})
        with InTerminal(home, "--output", "null") as run:
            until(lambda: run.shows("Killer"))
            run.press("".join(keys))
            assert run.wait() == 0
        assert [entry.track.id for entry in library.playlists.entries("quick one")] == [killer.id]
        stored = library.tracks.get(killer.id)
        assert (stored.rating, stored.capo) == (4, 3)
    assert killer.path.name in (tmp_path / "lists" / "out.m3u8").read_text()
