"""Queries that nobody thought of, and searches against a plain reading of the same tracks."""

import random
from contextlib import suppress
from itertools import groupby

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hookline.analysis.labels import whole_choruses
from hookline.library.library import Library
from hookline.library.query import catalog
from hookline.library.query.arguments import join_arguments
from hookline.library.query.fields import BY_NAME
from hookline.library.query.search import search
from hookline.library.query.tokens import QueryError, quote, tokenise
from hookline.library.removal import forget
from hookline.library.store.folding import fold
from tests.library.collection import add_collection
from tests.library.shelf import add_track, analyse
from tests.songs import made_up_analysis

OPERATORS = (":", "=", ":=", "<", ">=", "::", "!=", " < ", ": ")
PIECES = (
    *"\"'“”-^+,|()/\\~.: \x00\x1f\udc80İß٣²", "..", " OR ", "1", "40", "1:30", "1990s", "9" * 400,
    "-2w", "0001", "9999-12", "nan", "inf", "Am", "minor", "I", "bVII", "VC", "bridge", "monkey",
)  # fmt: skip
_values = st.lists(st.sampled_from(PIECES), max_size=4).map("".join)
_terms = st.tuples(st.sampled_from(sorted(BY_NAME)), st.sampled_from(OPERATORS), _values)
QUERIES = st.lists(_terms.map("".join) | _values | st.text(max_size=6), max_size=4).map(" ".join)


@pytest.fixture(scope="module")
def collection(tmp_path_factory):
    with Library.open(tmp_path_factory.mktemp("collection") / "library.db") as library:
        add_collection(library)
        yield library


@settings(max_examples=400)
@given(QUERIES, st.booleans())
def test_any_query_gives_tracks_or_points_at_its_fault(collection, query, partial):
    try:
        ids = search(collection, query, partial=partial).ids
    except QueryError as error:
        assert query[error.start : error.end] and error.reason
    else:
        assert len(set(ids)) == len(ids) and set(ids) <= set(range(1, 7))


@given(st.lists(QUERIES, max_size=3))
def test_any_arguments_make_a_query(collection, arguments):
    with suppress(QueryError):
        assert len(search(collection, join_arguments(arguments))) <= 6


@given(st.text() | _values)
def test_any_text_can_be_quoted(text):
    assert [(t.name, t.value) for t in tokenise(f"title:{quote(text)}")] == [("title", text)]


@given(st.text(st.characters(codec="utf-8"), min_size=1, max_size=12).filter(fold))
def test_any_title_finds_its_track(library, title):
    track = add_track(library, path="/music/a.mp3", title=title)
    for query in (quote(title), f"title:{quote(title)}", f"title:={quote(title)}"):
        assert track.id in search(library, query).ids


def test_a_query_of_absurd_size_is_refused(collection):
    for query, limit in (("a" * 20_001, "20,000 characters"), ("a " * 201, "200 terms")):
        with pytest.raises(QueryError, match=limit):
            search(collection, query)


def _analysis(rng):
    form = [(rng.choice(("intro", "verse", "chorus", "bridge")), 4) for _ in range(5)]
    key = rng.choice(("C major", "A minor", None))
    chords = rng.choices(("C:maj", "F:maj", "G:maj"), k=4)
    return made_up_analysis(form, chords, key=key, tempo=float(rng.randrange(60, 180, 20)))


def _roots(analysis):
    return "".join(root for root, _ in groupby(chord.chord[0] for chord in analysis.chords))


def _term(rng):
    """Returns a term's text, and whether it holds for a track and its analysis."""
    word, year, n = rng.choice("abc"), rng.randrange(1990, 1995), rng.randrange(4)
    roots = "CFGCF"[: n + 1]
    text, holds = rng.choice((
        (word * 2, lambda t, a: word * 2 in f"{t.title} {t.artist}"),
        (f"artist:{word}", lambda t, a: word in t.artist),
        (f"year:{year}..", lambda t, a: t.year and t.year >= year),
        (f"bpm<{60 + 30 * n}", lambda t, a: a and a.tempo < 60 + 30 * n),
        (f"choruses>={n}", lambda t, a: a and len(whole_choruses(a.sections)) >= n),
        ("chorus<16", lambda t, a: a and a.choruses and a.choruses[0].start < 16),
        (word, lambda t, a: word in f"{t.title} {t.artist}"),
        (f"chords:{'-'.join(roots)}", lambda t, a: a and roots in _roots(a)),
        ("key:Am", lambda t, a: a and a.key == "A minor"),
        ("has:bridge", lambda t, a: a and any(s.label == "bridge" for s in a.sections)),
    ))  # fmt: skip
    return (f"-{text}", lambda t, a: not holds(t, a)) if rng.random() < 0.3 else (text, holds)


def test_searches_follow_another_program_that_changes_the_library(library, home, monkeypatch):
    monkeypatch.setattr(catalog, "BLOCK_IDS", 8)  # so that a few tracks fill several
    rng, known = random.Random(0), {}
    with Library.open(home / "library.db") as other:
        for _ in range(120):
            change = rng.random() if known else 0
            if change < 0.6:
                title, artist = ("".join(rng.choices("abc", k=3)) for _ in range(2))
                year = rng.choice((None, *range(1990, 1995)))
                analysis = _analysis(rng) if rng.random() < 0.7 else None
                track = add_track(other, analysis, title=title, artist=artist, year=year)
                known[track.id] = track, analysis
            elif change < 0.85:
                track, _ = known[rng.choice(list(known))]
                known[track.id] = track, _analysis(rng)
                analyse(other, track.id, known[track.id][1])
            else:
                forget(other, [known.pop(rng.choice(list(known)))[0]])
            sides = [[_term(rng) for _ in range(rng.randint(1, 3))] for _ in range(2)]
            query = " OR ".join(" ".join(text for text, _ in side) for side in sides)
            expected = [
                track_id
                for track_id, facts in known.items()
                if any(all(holds(*facts) for _, holds in side) for side in sides)
            ]
            assert sorted(search(library, query).ids) == expected, query
