"""Builds a large, fully analysed library of invented tracks, with albums, ratings and plays.

Their files are empty, but are there: the player checks them all when it starts, and watches them.
"""

import os
import random
import sqlite3
import time
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path

from hookline.analysis import methods
from hookline.analysis.keys import Key
from hookline.analysis.result import (
    LABELS,
    Analysis,
    Chord,
    Label,
    Loudness,
    Methods,
    Passage,
    Section,
    group_letter,
)
from hookline.library.files.lrc import parse_lyrics
from hookline.library.library import Library
from hookline.library.scanning.walker import Listing, look_at
from hookline.library.store import index, listening
from hookline.library.store.digest import digest
from hookline.library.store.lyrics import store_lyrics
from hookline.library.store.packing import pack
from hookline.library.store.summary import summarise
from hookline.library.store.track import Track
from hookline.library.store.tracks import advance

DISTINCT = 3000  # analyses; tracks draw on these, and each stores its own copy
PLAYS = 10  # a track, on average
_RATINGS = (None, None, 2, 3, 4, 5)
WORDS = (
    "love night heart time the of in my you rain fire blue road home dance river dream light "
    "summer don't gone never little golden morning shadow city wild over again echo stone paper "
    "café mañana über déjà 夜 東京 사랑 любовь"
)
_SYLLABLES = "ba lo mi ra ke su no vi ta del mar an ton el zo qui fen dor"
_GENRES = "Rock Pop Folk Jazz Soul Electronic Country Hip-Hop Blues Metal Reggae Classical"
_MAJOR = {(0, "maj"): 9, (7, "maj"): 6, (5, "maj"): 7, (9, "min"): 4, (2, "min7"): 2, (4, "min"): 1}
_MINOR = {(0, "min"): 9, (8, "maj"): 5, (10, "maj"): 5, (3, "maj"): 3, (5, "min"): 3, (7, "7"): 2}
_ODDS: tuple[tuple[Label, float, tuple[int, ...]], ...] = (  # of each part of a round, and its bars
    ("verse", 0.95, (8, 12, 16, 16)),
    ("verse", 0.15, (8, 16)),
    ("pre-chorus", 0.3, (4, 8)),
    ("chorus", 0.9, (8, 8, 12, 16)),
    ("chorus", 0.12, (8,)),
    ("instrumental", 0.25, (4, 8)),
    ("bridge", 0.2, (4, 8)),
)


def build(path: Path, size: int, seed: int = 0) -> None:
    rng = random.Random(seed)
    pool = []
    for _ in range(min(size, DISTINCT)):
        analysis = made_up_analysis(rng)
        summary = summarise(analysis)
        pool.append((analysis.duration, pack(analysis), summary, digest(analysis, summary)))
    music = path.resolve().with_name("music")
    music.mkdir(parents=True)
    version, tracks = methods.version(Methods()), islice(made_up_tracks(rng, music), size)
    with Library.open(path) as library:
        library.folders.add(music)
        while batch := list(islice(tracks, 5000)):
            with library.database.write() as db:
                revision = advance(db, "tracks")
                for track in batch:
                    duration, packed, summary, digested = rng.choice(pool)
                    audio = rng.randbytes(16).hex()
                    tags = track.title, track.artist, track.album, track.genre, track.year
                    row = track.id, os.fsencode(track.path), audio, duration, revision, *tags
                    db.execute(
                        "INSERT INTO tracks (id, path, audio, duration, revision, title, artist,"
                        " album, genre, year, number, stamp, inode, tag_rating, heard, status)"
                        " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?3, 'analysed')",
                        [*row, track.number, *_make_file(track.path), rng.choice(_RATINGS)],
                    )
                    listening.take_from_tags(db, audio)
                    if rng.random() < 0.3:
                        sung = (" ".join(rng.choices(WORDS.split(), k=5)) for _ in range(40))
                        store_lyrics(db, track.id, parse_lyrics("\n".join(sung)))
                    db.execute(
                        "INSERT INTO analyses (audio, version, data) VALUES (?, ?, ?)",
                        [audio, version, packed],
                    )
                    index.index_summary(db, track.id, summary, digested)
                index.index_tracks(db, [track.id for track in batch])
        with library.database.write() as db:
            add_plays(db, rng, size)


def add_plays(db: sqlite3.Connection, rng: random.Random, size: int) -> None:
    """Add a play every three minutes up to now, of favourites more often; one in ten is a skip."""
    now, moments = round(1000 * time.time()), range(size * PLAYS * 10 // 9, 0, -1)
    rows = ((now - 180_000 * n, 1 + int(size * rng.random() ** 2), n % 10 == 0) for n in moments)
    listening.add_history(db, rows)
    listening.inherit(db, list(range(1, size + 1)))


def _make_file(path: Path) -> tuple[str, int]:
    """Return the new file's stamp and inode, by which a scan knows that it need not be read."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    found = look_at(os.fsencode(path), lambda _: Listing((), {}))
    assert found
    return found.stamp, found.inode


def made_up_tracks(rng: random.Random, music: Path) -> Iterator[Track]:
    ids, words, syllables = count(1), WORDS.split(), _SYLLABLES.split()

    def name() -> str:
        return "".join(rng.choices(syllables, k=rng.randint(2, 4))).capitalize()

    def title() -> str:
        return " ".join([*rng.choices(words, k=rng.randint(1, 3)), name()]).title()

    while True:
        artist, genre = f"{name()} {name()}", rng.choice(_GENRES.split())
        for _ in range(rng.choice((1, 1, 1, 2, 3, 6))):
            album, year = title(), rng.randint(1958, 2025)
            various = rng.random() < 0.05
            album = "Greatest Hits" if rng.random() < 0.02 else album
            for number in range(1, rng.choice((1, 2, 10, 11, 12, 14)) + 1):
                song, singer = title(), f"{name()} {name()}" if various else artist
                path = Path(music, artist, album, f"{number:02} {song}.flac")
                yield Track(next(ids), path, song, singer, album, "", genre, year, None, number)


def made_up_analysis(rng: random.Random) -> Analysis:
    """Return as much data as a real song has: some 450 uneven beats, 115 chords, 13 sections."""
    tempo = min(max(rng.gauss(118, 22), 62), 190)
    key = Key(rng.choice((0, 0, 2, 4, 5, 7, 7, 9, rng.randrange(12))), rng.random() < 0.3)
    form: list[tuple[Label, int]] = [("intro", rng.choice((2, 4, 4, 8, 8, 16)))]
    while sum(bars for _, bars in form) * 240 / tempo < rng.gauss(190, 35):
        form += [(label, rng.choice(bars)) for label, odds, bars in _ODDS if rng.random() < odds]
    form += [("outro", rng.choice((2, 4, 8))), ("silence", 1)]
    steps = 4 * sum(bars for _, bars in form)
    beats = [0.0, *(60 / tempo * beat + rng.gauss(0, 0.008) for beat in range(1, steps + 1))]
    scale = _MINOR if key.minor else _MAJOR
    loops = {label: rng.choices(list(scale), list(scale.values()), k=8) for label in LABELS}
    sections, chords, first = [], [], 0
    for label, bars in form:
        group, last = group_letter(LABELS.index(label)), first + 4 * bars
        sections.append(Section(beats[first], beats[last], label, group, round(rng.random(), 2)))
        for beat in range(first, last, 4):
            step, quality = loops[label][(beat - first) // 4 % (4 if label == "chorus" else 8)]
            step = rng.randrange(12) if rng.random() < 0.04 else step
            name = f"{key.spell(key.tonic + step)}:{quality}"
            chords.append(Chord(beats[beat], beats[beat + 4], name))
        first = last
    outline = tuple(round(rng.gauss(-14, 3)) for _ in range(int(beats[-1])))
    return Analysis(
        duration=beats[-1],
        tempo=round(tempo, 1),
        metre=4,
        key=str(key),
        beats=tuple(beats[:-1]),
        downbeats=tuple(beats[:-1:4]),
        sections=tuple(sections),
        chords=tuple(chords),
        thumbnail=Passage(sections[1].start, sections[1].end),
        loudness=Loudness(-14.0, 0.9, outline),
    )
