"""Songs to scan, and what a person makes of them."""

from dataclasses import replace

import numpy as np

from hookline.analysis.corrections.edits import SetChord
from hookline.analysis.result import Methods
from hookline.audio.decoding import RATE, decode
from hookline.audio.fingerprint import measure
from hookline.library.store.jobs import Request
from hookline.library.store.track import Entry
from tests import audio
from tests.songs import made_up_analysis

TAGS = {"title": "Slate", "artist": "Voles"}
DEFAULT = Request(Methods())
KEPT = (4, 1, "keep", [SetChord(4, 6, "D:min")], [(3, 7)])
NOTHING = (None, 0, "", [], [])


def song(seed=0, seconds=12):
    levels = np.random.default_rng(seed).uniform(0.2, 1, 3 * seconds).repeat(RATE // 3)
    return audio.warble(seconds, seed) * levels[:, None].astype(np.float32)


def hear_all(library):
    """Does what the workers do, with a made-up analysis. Returns the names of those analysed."""
    analysed = []
    for track_id in library.jobs.needed(DEFAULT):
        job = library.jobs.job(track_id, DEFAULT)
        fingerprint = measure(decode(job.track.path, job.track.start, job.track.end)).fingerprint()
        analysis = replace(made_up_analysis(), duration=job.track.duration)
        library.jobs.finish(job, None if fingerprint == job.known else analysis, fingerprint)
        analysed += [job.track.path.name] * (fingerprint != job.known)
    return analysed


def use(library, track):
    library.listening.rate([track.id], 4)
    library.listening.record(track.id)
    library.listening.mark([track.id], "keep")
    library.corrections.add(track.id, SetChord(4, 6, "D:min"))
    library.playlists.append("mine", [Entry(track, 3, 7)], "previews")


def data(library, track):
    track, listed = library.tracks.get(track.id), library.playlists.entries("mine")
    places = [(entry.start, entry.end) for entry in listed if entry.track.id == track.id]
    return track.rating, track.plays, track.mark, library.corrections.edits(track.id), places


def at(library, path):
    (track,) = library.tracks.at(path)
    return track
