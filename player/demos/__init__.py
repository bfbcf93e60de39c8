"""The demo songs, which are rendered from their scores when first needed."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from hookline.common.safe_write import make_folder
from hookline.player.demos.score import Score, read_scores

ARTIST, ALBUM = "Hookline", "Demo Songs"


def demo_songs(folder: Path) -> Iterator[Path]:
    """Yield each file as soon as it is ready, so that the first can play while the rest render."""
    make_folder(folder)
    songs = read_scores()
    for number, song in enumerate(songs, 1):
        path = folder / f"{number:02} {song.title}.flac"
        if not path.is_file() or not path.stat().st_size:
            _write(path, song, f"{number}/{len(songs)}")
        yield path


def _write(path: Path, song: Score, track: str) -> None:
    from hookline.audio.encoding import ENCODINGS, write_audio
    from hookline.player.demos.mixdown import render

    quick = replace(ENCODINGS[".flac"], options={"compression_level": "0", "frame_size": "4096"})
    tags = {"title": song.title, "artist": ARTIST, "album": ALBUM, "genre": song.genre}
    write_audio(path, render(song), tags={**tags, "track": track}, encoding=quick)
