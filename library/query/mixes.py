"""Which tracks go well after one another: by key, tempo and energy."""

import numpy as np

from hookline.library.query.catalog import Catalog, Numbers, Places
from hookline.library.query.conditions import TALK_OR_MIX
from hookline.library.query.results import Ids

_TEMPO_STEP = np.log2(1.06)  # a change of tempo about as noticeable as one step of key
_ENERGY_STEP = 6.0  # LU of loudness, likewise
_UNKNOWN_KEY = 2.0  # steps
_FURTHEST_KEY = 2.0  # steps: beyond, the two scales clash in three notes or more
_FURTHEST_TEMPO = 0.08  # as far as a beat-matched join will go
_HALF_OR_DOUBLE = 2.0  # steps: the beats meet, but the feel changes


def key_steps(first: Numbers, second: Numbers) -> Numbers:
    """Counts steps round the circle of fifths between key numbers. A change of mode adds half."""
    # A minor key shares its place on the circle with its relative major.
    places = [(key // 2 + 3 * (key % 2)) * 7 % 12 for key in (first, second)]
    turn = np.abs(places[0] - places[1])
    steps = np.minimum(turn, 12 - turn) + 0.5 * (first % 2 != second % 2)
    return np.where(np.isnan(steps), _UNKNOWN_KEY, steps)


def tempo_steps(first: Numbers, second: Numbers) -> Numbers:
    octaves = np.abs(np.log2(first / second))
    return np.minimum(octaves / _TEMPO_STEP, np.abs(octaves - 1) / _TEMPO_STEP + _HALF_OR_DOUBLE)


def copies(catalog: Catalog, track_id: int) -> Places:
    """Return the places of the track and of all others with its audio."""
    sql = "SELECT id FROM tracks WHERE audio = (SELECT audio FROM tracks WHERE id = ?)"
    return catalog.places(catalog.read_ids(sql, track_id))


def mixes(catalog: Catalog, chosen: Ids) -> Ids:
    """Returns what goes well after the first chosen track, best first. Raises ValueError."""
    if not len(chosen):
        raise ValueError("no track matches, so there is none to follow")
    at = catalog.places(chosen[:1])
    tempo, key, loudness = map(catalog.numbers, ("tempo", "key", "loudness"))
    if np.isnan(tempo[at]).all():
        pending = catalog.has_status("pending")[at[0]]
        raise ValueError("that track " + ("is not analysed yet" if pending else "has no tempo"))
    speed = tempo[at] / tempo
    speed /= 2 ** np.log2(speed).round().clip(-1, 1)
    keys = key_steps(key[at], key)
    fits = (np.abs(speed - 1).round(3) <= _FURTHEST_TEMPO) & (keys <= _FURTHEST_KEY)
    fits &= ~catalog.has_status("missing") & ~TALK_OR_MIX.test(catalog, fits)
    fits[copies(catalog, int(chosen[0]))] = False
    energy = np.nan_to_num(np.abs(loudness - loudness[at]) / _ENERGY_STEP)
    steps = keys + tempo_steps(tempo[at], tempo) + energy
    return catalog.ids[fits][np.argsort(steps[fits], kind="stable")]
