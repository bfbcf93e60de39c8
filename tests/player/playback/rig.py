"""A real Player on a manual clock, with made-up files. A bar lasts 0.5 s, to keep them short."""

from dataclasses import replace

import numpy as np

from hookline.audio.decoding import RATE
from hookline.library.store.track import Track
from hookline.player.playback.player import Player
from hookline.player.playback.programme.cues import JOIN
from hookline.player.playback.state import Options
from tests import audio
from tests.manual_device import ManualDevice
from tests.songs import made_up_analysis

# intro 0, verse 2, chorus 6, verse 10, chorus 14, bridge 18, chorus 20, outro 24, end 25
SONG = replace(made_up_analysis(tempo=480.0), loudness=None)
FADE = round(JOIN * RATE)


def frames(seconds):
    return round(seconds * RATE)


def ids_of(tracks):
    return [track.id for track in tracks]


def pcm(samples):
    return np.rint(samples * 32768).clip(-32768, 32767).astype(np.int16)


def decoded(track, start=0.0, end=None):
    """It is cut from a decode of the whole file, so that a seek isn't checked against itself."""
    whole = pcm(audio.read(track.path))
    return whole[frames(start) : None if end is None else frames(end)]


def assert_same(heard, expected, within=0):
    assert heard.shape == expected.shape
    assert np.abs(expected).max() > 100
    assert np.abs(heard.astype(int) - expected).max() <= within


def find(recording, passage):
    """Return the frame at which the recording holds exactly this passage, or None."""
    at = recording.tobytes().find(passage.tobytes())
    return None if at < 0 else at // 4


def largest_step(samples):
    return np.abs(np.diff(samples.astype(float), axis=0)).max()


class Cutting(list):
    """It holds track ids to preview, and the function that cuts each."""

    def __init__(self, ids, cut):
        super().__init__(ids)
        self.cut = cut


class Rig:
    def __init__(self, folder, output=None, albums=None, **options):
        self.folder, self.output = folder, output or ManualDevice()
        self.analyses, self.tracks, self.events = {}, {}, []
        self.player = Player(
            self.output,
            lambda track: self.analyses.get(track.id),
            lambda track_id: self.tracks.get(track_id),
            Options(**options),
            albums,
        )
        self.player.subscribe(self.events.append)

    def add(self, samples, analysis=None, kind="wav", **fields):
        """`samples` may be a number of seconds."""
        number = len(self.tracks) + 1
        samples = audio.warble(samples, number) if np.isscalar(samples) else samples
        path = audio.write(self.folder / f"{number}{audio.KINDS[kind][0]}", samples, kind)
        track = Track(number, path, f"Track {number}", duration=len(samples) / RATE, **fields)
        self.tracks[number], self.analyses[number] = track, analysis
        return track

    def play_song(self, analysis=SONG, **more):
        track = self.add(25, analysis, **more)
        self.player.play([track.id])
        return track

    def analyse(self, track, analysis=SONG):
        self.analyses[track.id] = analysis
        self.player.analysis_changed(track.id)

    def advance(self, seconds):
        return self.output.advance(seconds)

    def after_jump(self, seconds):
        """Return what is heard once the old sound has faded out and the new has faded in."""
        return self.advance(seconds + 2 * FADE / RATE)[2 * FADE :]

    @property
    def state(self):
        return self.player.state

    def said(self, kind="notice"):
        if isinstance(self.output, ManualDevice):
            self.advance(0)
        return [event.text for event in self.events if event.kind == kind]
