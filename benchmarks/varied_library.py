"""Builds a library as untidy as a real one, by scanning files that really hold sound.

File names repeat, tags come in many scripts, some tracks have lyrics, timed or not, and some have
corrections. Only the first tracks of the playlists last as long as their analyses, and can be
played; the other files hold a second of noise.
"""

import random
import struct
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from benchmarks.made_up_library import DISTINCT, WORDS, add_plays, made_up_analysis, made_up_tracks
from hookline.analysis import methods
from hookline.analysis.corrections import edits as corrections
from hookline.analysis.result import Analysis, Methods, Span
from hookline.library.library import Library
from hookline.library.store import analyses, index, listening, recordings
from hookline.library.store.digest import digest
from hookline.library.store.lyrics import stored_lyrics
from hookline.library.store.packing import pack
from hookline.library.store.summary import summarise
from hookline.library.store.track import Entry, Track

_TIMED, _UNTIMED, _CORRECTED = 0.1, 0.2, 0.05  # shares of the tracks
_PLAYABLE = 10  # tracks
_LOWEST_RATE = 1000  # that the decoder takes
_ANALYSED = "UPDATE tracks SET heard = audio, status = 'analysed', duration = ? WHERE id = ?"
_ARTISTS = ("{}",) * 6 + ("{} Orchestra", "The {} Band", "Ансамбль {}", "{} 楽団", "فرقة {}")
_FILE_NAMES = ("{number:02} {title}", "{number:02} {title}", "{number:02}", "Track {number}")
_SUNG = ("verse", "pre-chorus", "chorus", "bridge")


def build(home: Path, size: int, seed: int = 0) -> None:
    """Make `library.db` and `music/`, with the playlists Long, Some and Hooks (of previews)."""
    rng, music = random.Random(seed), home.resolve() / "music"
    pool = [_with_singing(made_up_analysis(rng)) for _ in range(min(size, DISTINCT))]
    summaries = map(summarise, pool)
    known = [(a, pack(a), s, digest(a, s)) for a, s in zip(pool, summaries, strict=True)]
    songs = {}
    for track in islice(_untidy(rng, made_up_tracks(rng, music)), size):
        analysis, *_ = songs[track.path] = rng.choice(known)
        _write(rng, track, analysis, analysis.duration if len(songs) <= _PLAYABLE else 1)
    with Library.open(home / "library.db") as library:
        library.scanner.scan([music])
        tracks, version = library.tracks.all(), methods.version(Methods())
        with library.database.write() as db:
            sounds = dict(db.execute("SELECT id, audio FROM tracks ORDER BY id"))
            for track in tracks:
                (analysis, data, summary, digested), audio = songs[track.path], sounds[track.id]
                db.execute("INSERT INTO analyses VALUES (?, ?, NULL, ?)", [audio, version, data])
                db.execute(_ANALYSED, [analysis.duration, track.id])
                fingerprint = rng.randbytes(4 + 8 * int(analysis.duration))
                recordings.keep_fingerprint(db, audio, fingerprint)
                if rng.random() < _CORRECTED:
                    library.corrections.add(track.id, _correction(rng, analysis))
                elif stored_lyrics(db, track.id).timed:
                    analyses.derive(db, track.id)
                else:
                    index.index_summary(db, track.id, summary, digested)
            listening.recordings_of(db, list(sounds.values()))
            for stars in range(1, 6):
                library.listening.rate([t.id for t in rng.sample(tracks, size // 8)], stars)
            add_plays(db, rng, len(tracks))
        first = [library.tracks.at(path)[0] for path in islice(songs, _PLAYABLE)]
        long, hooks = (
            [*first, *rng.choices(tracks, k=size)],
            [*first, *rng.sample(tracks, size // 2)],
        )
        library.playlists.save("Long", map(Entry, long[:size]))
        library.playlists.save("Some", map(Entry, rng.sample(tracks, max(size // 40, 2))))
        library.playlists.save("Hooks", map(Entry, hooks[: size // 2]), "previews")


def _untidy(rng: random.Random, tracks: Iterator[Track]) -> Iterator[Track]:
    """Give some artists a common word or another script, and some albums bare file names."""
    taken = set()
    for track in tracks:
        artist = random.Random(track.artist).choice(_ARTISTS).format(track.artist)
        name = random.Random(track.album).choice(_FILE_NAMES)
        path = track.path.with_name(name.format(number=track.number, title=track.title) + ".wav")
        if path not in taken:
            taken.add(path)
            yield replace(track, path=path, artist=artist, comment=rng.choice(("", "", "=ripped")))


def _with_singing(analysis: Analysis) -> Analysis:
    """Add a sung line for every two bars of each section that has words."""
    bar = 240 / (analysis.tempo or 120)
    lines = (
        Span(start := section.start + 2 * bar * number, start + 1.6 * bar)
        for section in analysis.sections
        if section.label in _SUNG
        for number in range(round(section.length / bar) // 2)
    )
    return replace(analysis, sung_lines=tuple(lines))


def _write(rng: random.Random, track: Track, analysis: Analysis, seconds: float) -> None:
    tags = {"INAM": track.title, "IART": track.artist, "IPRD": track.album, "IGNR": track.genre}
    tags |= {"ICRD": str(track.year), "ITRK": str(track.number), "ICMT": track.comment}
    info = b"".join(_chunk(name.encode(), f"{text}\0".encode()) for name, text in tags.items())
    wave = _chunk(b"fmt ", struct.pack("<2H2I2H", 1, 1, _LOWEST_RATE, _LOWEST_RATE, 1, 8))
    wave += _chunk(b"LIST", b"INFO" + info)
    wave += _chunk(b"data", rng.randbytes(round(_LOWEST_RATE * seconds)))
    track.path.parent.mkdir(parents=True, exist_ok=True)
    track.path.write_bytes(_chunk(b"RIFF", b"WAVE" + wave))
    if (luck := rng.random()) < _TIMED + _UNTIMED:
        lyrics = "\n".join(_lyrics(rng, analysis, timed=luck < _TIMED))
        track.path.with_suffix(".lrc").write_text(lyrics, encoding="utf-8")


def _chunk(name: bytes, data: bytes) -> bytes:
    return name + struct.pack("<I", len(data)) + data + bytes(len(data) % 2)


def _lyrics(rng: random.Random, analysis: Analysis, timed: bool) -> Iterator[str]:
    """Yield words for each sung line. Those of the chorus come again."""
    words = WORDS.split()
    hook = [" ".join(rng.choices(words, k=6)) for _ in range(4)]
    for section in analysis.sections:
        lines = [line for line in analysis.sung_lines if section.start <= line.start < section.end]
        for number, line in enumerate(lines):
            text = hook[number % 4] if section.label == "chorus" else " ".join(rng.sample(words, 6))
            yield f"[{line.start // 60:02.0f}:{line.start % 60:05.2f}]" * timed + text


def _correction(rng: random.Random, analysis: Analysis) -> corrections.Edit:
    section = rng.choice(analysis.sections)
    span = Span(round(section.start, 3), round(section.end, 3))
    return rng.choice(
        (
            corrections.SetChoruses((span,)),
            corrections.Relabel((span,), "bridge"),
            corrections.SetThumbnail(span.start, span.end),
            corrections.SetChord(span.start, span.start + 2, "A:min7"),
            corrections.SetKey("Eb major"),
            corrections.SetTempo((analysis.tempo or 120) / 2),
            corrections.SetMetre(3),
        )
    )
