"""A track's lyrics, on the track's own clock."""

from hookline.library.files.lyrics import Lyrics, find_lyrics
from hookline.library.store.track import Track


def lyrics_of(track: Track) -> Lyrics | None:
    """The file's times count from its own start, and a cue sheet's track is only a part of it."""
    whole = find_lyrics(track.path)
    if not whole or (not whole.timed and (track.start or track.end)):
        return None
    lyrics = whole.within(track.start, track.end)
    return lyrics if lyrics.words else None
