"""Six made-up tracks whose every figure can be worked out by hand. A bar is 240 / tempo s."""

from tests.library.shelf import add_track
from tests.songs import made_up_analysis

_EARLY = (("chorus", 4), ("verse", 8), ("pre-chorus", 2), ("chorus", 4), ("chorus", 4))
_AXIS_IN_E_FLAT = ("Eb:maj", "Bb:7", "C:min", "Ab:maj")
_NO_CHORUS = (("intro", 12), ("verse", 8), ("instrumental", 4), ("verse", 8))


def add_collection(library):
    """Returns the tracks by title. Listed by artist, they are in this order."""
    coulton = {"artist": "Jonathan Coulton", "album": "Thing a Week"}
    tracks = (
        # 96 s, with 36 s of intro.
        add_track(
            library,
            made_up_analysis(_NO_CHORUS, ("E:maj", "A:maj"), "E major", 80.0),
            title="Don't Stop", artist="AC/DC", genre="Rock", year=1979,
        ),
        # 52.8 s; choruses at 0, 33.6 and 43.2 s.
        add_track(
            library,
            made_up_analysis(_EARLY, ("A:min7", "F:maj7", "C:maj/3", "G:7"), "A minor", 100.0),
            title="Déjà Vu", artist="Beyoncé; Jay-Z", genre="Pop", year=2006,
        ),
        # 100 s; choruses at 24, 56 and 80 s.
        add_track(
            library, made_up_analysis(),
            title="Code Monkey", genre="Rock", year=2006, number=2, **coulton,
        ),
        # The same at half the speed, and in Eb.
        add_track(
            library,
            made_up_analysis(chords=_AXIS_IN_E_FLAT, key="Eb major", tempo=60.0),
            title="Re: Your Brains", genre="Folk", year=2011, number=10, **coulton,
        ),
        add_track(library, title="Hello, Goodbye (Live)", artist="The Beatles", duration=210.4),
        add_track(library, title="Mission: Impossible", artist="東京事変", year=1996),
    )  # fmt: skip
    return {track.title: track for track in tracks}
