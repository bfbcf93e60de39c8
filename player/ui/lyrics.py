"""A track's lyrics, on the track's own clock."""

from dataclasses import replace

from hookline.library.files.lyrics import Lyrics, find_lyrics
from hookline.library.store.track import Track


def lyrics_of(track: Track) -> Lyrics | None:
    """The file's times count from its own start, and a cue sheet's track is only a part of it."""
    whole = find_lyrics(track.path)
    lines = tuple(
        replace(line, start=line.start - track.start)
        for line in (whole.lines if whole else ())
        if line.start >= track.start and (track.end is None or line.start < track.end)
    )
    return Lyrics(lines) if lines else None
