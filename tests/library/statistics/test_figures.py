import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from hookline.analysis.corrections.edits import SetKey, SetTempo
from hookline.analysis.labels import whole_sections, with_whole_choruses
from hookline.analysis.result import LABELS, Analysis
from hookline.library.exports.track_rows import TABLE_COLUMNS, table_rows
from hookline.library.query import catalog, digests
from hookline.library.query.search import search
from hookline.library.statistics.comparison import GROUPINGS
from hookline.library.statistics.report import statistics
from tests.library.collection import add_collection
from tests.library.shelf import add_track, relabel
from tests.songs import POP_FORM, made_up_analysis, with_a_lift


@pytest.fixture
def tracks(library):
    return add_collection(library)


@pytest.fixture
def report(library, tracks):
    return statistics(library, by=GROUPINGS)


def bars(figure, column=0):
    """Returns the figure's bars that are not empty."""
    values = figure.values[:, column].round(1).tolist()
    return {row: value for row, value in zip(figure.rows, values, strict=True) if value > 0}


def test_it_says_how_many_tracks_the_figures_rest_on(library, report):
    assert (report.tracks, report.analysed, round(report.duration, 1)) == (6, 4, 659.2)
    part = statistics(library, "year>1990 year- limit:9")
    assert (part.tracks, part.analysed) == (4, 3)


def test_a_clip_counts_for_tempo_and_harmony_but_not_for_form(report):
    names = "overview", "first_chorus", "section_lengths", "forms", "tempos", "keys", "chords"
    counts = [(report[name].basis, report[name].left_out.clips) for name in names]
    assert report.left_out == (1, 0) and counts == [(3, 1)] * 4 + [(4, 0)] * 3
    pop = report["by_genre"]
    known = [c.name for c, v in zip(pop.columns, pop.values[2], strict=True) if not np.isnan(v)]
    assert (pop.rows[2], known) == ("Pop", ["tracks", "tempo", "minor"])


def test_histograms(report):
    assert bars(report["first_chorus"]) == {"20–30 s": 1, "40–50 s": 1, "no chorus": 1}
    assert bars(report["intros"]) == {"5–10 s": 1, "15–20 s": 1, "35–40 s": 1}
    assert bars(report["choruses"]) == {"0 choruses": 1, "3 choruses": 2}
    assert [*bars(report["tempos"])] == ["60–69 BPM", "80–89 BPM", "100–109 BPM", "120–129 BPM"]
    medians = [report[name].median.value for name in ("first_chorus", "intros", "tempos")]
    assert medians == [36, 16, 90]


def test_rankings(report):
    assert bars(report["forms"]) == {"VCVCBC": 2, "V": 1}
    assert bars(report["keys"]) == {"C major": 1, "Eb major": 1, "E major": 1, "A minor": 1}
    assert bars(report["chords"]) == {
        "I": 3, "IV": 3, "V": 2, "vi": 2, "i": 1, "bIII": 1, "bVI": 1, "bVII": 1,
    }  # fmt: skip
    assert bars(report["progressions"]) == {"I V vi IV": 2, "i bVI bIII bVII": 1}


def test_a_loop_of_three_chords_is_one_progression(library):
    add_track(library, made_up_analysis(chords=("C:maj", "F:maj", "G:maj")))
    assert bars(statistics(library)["progressions"]) == {"I IV V I": 1}


def test_sections_of_one_song(library, tracks):
    song = statistics(library, "monkey")
    assert bars(song["section_shares"]) == {
        "intro": 8, "verse": 32, "chorus": 48, "bridge": 8, "outro": 4,
    }  # fmt: skip
    after_chorus = song["transitions"].values[LABELS.index("chorus")].round()
    assert after_chorus.tolist() == [0, 33, 0, 0, 33, 0, 33, 0]
    assert "".join(LABELS[row][0] for row in song["positions"].values.argmax(axis=0)) == (
        "iivvvcccvvvcccbbccco"
    )


def test_comparisons(report):
    rock = report["by_genre"]
    assert rock.rows == ["Rock", "Folk", "Pop"]
    assert dict(zip((c.name for c in rock.columns), rock.values[0].tolist(), strict=True)) == {
        "tracks": 2, "to chorus": 24, "choruses": 1.5, "in chorus": 24, "intro": 22,
        "bridge": 50, "tempo": 100, "minor": 0, "length": 98,
    }  # fmt: skip
    assert bars(report["by_artist"]) == {
        "Jonathan Coulton": 2,
        "AC/DC": 1,
        "Beyoncé": 1,
        "Jay-Z": 1,
    }
    assert bars(report["by_decade"]) == {"1970s": 1, "2000s": 2, "2010s": 1}
    by_tempo = rock.ordered_by(6)
    assert (by_tempo.rows[-1], by_tempo.behind(2, 0).tolist()) == ("Folk", [4])


def test_albums_and_years_are_compared(report):
    assert bars(report["by_year"]) == {"1979": 1, "2006": 2, "2011": 1}
    albums = report["by_album"]
    assert albums.rows[0].startswith("Thing a Week · Jonathan Coulton")
    assert (albums.values[0, :2].tolist(), albums.rows[-1]) == ([2, 36], "(unknown)")


def test_a_line_has_a_point_for_each_year_with_songs(library, tracks):
    add_track(library, made_up_analysis(tempo=80.0), year=2011)
    add_track(library, made_up_analysis(), year=9999)
    report = statistics(library)
    assert bars(report["chorus_by_year"]) == {"2006": 24, "2011": 42}
    assert bars(report["intro_by_year"]) == {"1979": 36, "2006": 8, "2011": 14}
    assert bars(report["length_by_year"]) == {"1979": 96, "2006": 100, "2011": 175}


def test_what_sets_one_query_apart_comes_first(library):
    plain = [part for part in POP_FORM if part[0] != "bridge"]
    for number in range(24):
        key = "A minor" if number % 3 == 0 else "C major"
        track = add_track(library, made_up_analysis(POP_FORM if number < 8 else plain, key=key))
        library.listening.rate([track.id], 5 if number < 8 else 2)
    report = statistics(library, "rating:5", versus="")
    assert bars(report["versus"]) == {"rating:5": 8, "the rest": 16}
    found = report["differences"]
    assert dict(zip(found.rows[:3], found.values[:3].tolist(), strict=True)) == {
        "a bridge": [100, 0], "form VCVCBC": [100, 0], "form VCVC": [0, 100],
    }  # fmt: skip
    assert found.meaning.endswith("all but the first 3 may be chance")
    assert found.values[found.rows.index("a minor key")].tolist() == [37.5, 31.25]
    assert sorted(found.behind(0, 0)) == sorted(search(library, "rating:5").ids)
    few = statistics(library, "rating:5 limit:2", versus="rating:2 limit:2")["differences"]
    assert few.meaning.endswith("all may be chance")
    assert not statistics(library, "rating:5", versus="zzz")["differences"].rows


def test_a_correction_counts_at_once(library, tracks, report):
    track = tracks["Code Monkey"].id
    library.corrections.add(track, relabel(8, "chorus"), SetKey("A minor"), SetTempo(60))
    after = statistics(library)
    assert bars(after["first_chorus"])["0–10 s"] == 1
    assert bars(after["keys"])["A minor"] == bars(after["tempos"])["60–69 BPM"] == 2
    assert bars(after["progressions"]) == {"i bVI bIII bVII": 2, "I V vi IV": 1}
    library.corrections.reset(track)
    assert bars(statistics(library)["keys"]) == bars(report["keys"])


def test_no_tracks_and_tracks_with_nothing_in_them_count_for_nothing(library):
    assert not any(f.tracks.any() for f in statistics(library, "", GROUPINGS, "").figures)
    add_track(library, Analysis(5.0))
    report = statistics(library, by=GROUPINGS)
    assert [report[name].basis for name in ("keys", "tempos", "forms", "chords")] == [0] * 4


def test_a_double_chorus_is_one_chorus_in_queries_figures_and_tables(library):
    add_track(library, made_up_analysis((("verse", 8), ("chorus", 4), ("chorus", 4)) * 3))
    ids = search(library, "choruses:3 form:CC").ids
    row = dict(zip(TABLE_COLUMNS, table_rows(library, ids)[ids[0]], strict=True))
    assert (row["choruses"], row["form"]) == (3, "VCVCVC")
    report = statistics(library)
    assert bars(report["choruses"]) == {"3 choruses": 1}
    assert bars(report["section_lengths"])["chorus"] == 16
    assert "chorus" not in bars(report["transitions"], LABELS.index("chorus"))


def test_lengths_are_given_in_bars_too_with_a_verse_in_halves_as_one(library):
    form = ("intro", 4), ("verse", 8), ("verse", 8), ("chorus", 8), ("outro", 2)
    add_track(library, made_up_analysis(form, tempo=100.0))
    add_track(library, replace(made_up_analysis(form), downbeats=(), beats=()))
    report = statistics(library)
    assert bars(report["section_bars"]) == {"intro": 4, "verse": 16, "chorus": 8, "outro": 2}
    assert bars(report["first_chorus_bars"]) == {"20–23 bars": 1}
    assert bars(report["intros_bars"]) == {"4–5 bars": 1}


def test_what_happens_between_verse_and_chorus(library):
    add_track(library, with_a_lift(3))
    add_track(library, made_up_analysis((("verse", 16), ("chorus", 8), ("outro", 8))))
    add_track(library, made_up_analysis((("verse", 32),)))
    report = statistics(library)
    assert bars(report["lift_loudness"]) == {"about the same": 1, "3 dB louder": 1}
    assert bars(report["lift_bars"]) == {"8 bars shorter": 1, "about the same": 1}
    assert bars(report["lift_seconds"]) == {"15 seconds shorter": 1, "about the same": 1}
    assert bars(report["lift_chords"]) == {"about the same": 1, "1+ more chords a bar": 1}
    assert bars(report["chorus_openings"]) == {"I": 1, "IV": 1}
    assert report["lift_loudness"].median.value == pytest.approx(1.5)


def test_a_progression_that_is_played_once_counts_as_it_does_in_a_query(library):
    chords = ("A:min", "F:maj", "C:maj", "G:maj", *["E:min"] * 46)
    add_track(library, made_up_analysis(chords=chords))
    assert bars(statistics(library)["progressions"]) == {"vi IV I V": 1, "IV I V iii": 1}


@pytest.mark.parametrize(
    ("query", "counted", "left_out"),
    [("", 1, 2), ("kind:mix OR kind:song", 2, 0), ("kind:speech", 1, 0), ("-kind:mix", 1, 1)],
)
def test_talk_and_mixes_have_no_form_unless_the_query_names_them(library, query, counted, left_out):
    for kind in ("song", "speech", "mix"):
        add_track(library, replace(made_up_analysis(), kind=kind), year=2000)
    report = statistics(library, query)
    for name in ("overview", "first_chorus", "transitions", "length_by_year"):
        assert (report[name].basis, report[name].left_out) == (counted, (0, left_out))


def test_each_value_knows_where_it_is_heard(library, tracks):
    report = statistics(library, "", GROUPINGS, "ac/dc")
    for name, row, column, part in (
        ("first_chorus", "20–30 s", 0, "chorus@0"),
        ("first_chorus", "no chorus", 0, ""),
        ("lift_loudness", "about the same", 0, "lift"),
        ("section_bars", "bridge", 0, "bridge"),
        ("transitions", "verse", 3, "verse>chorus"),
        ("transitions", "outro", 7, "outro>end"),
        ("positions", "verse", 2, "verse@12.5"),
        ("progressions", "I V vi IV", 0, "chords:I V vi IV"),
        ("intro_by_year", "2006", 0, "intro"),
        ("by_genre", "Rock", 5, "bridge"),
        ("differences", "a bridge", 0, "bridge"),
    ):
        assert report[name].part(report[name].rows.index(row), column) == part


def test_many_tracks_count_as_they_would_one_by_one(library, monkeypatch):
    monkeypatch.setattr(catalog, "BLOCK_IDS", 8)
    monkeypatch.setattr(digests, "BLOCK_IDS", 3)
    rng, songs = random.Random(0), []
    for number in range(60):
        form = [(rng.choice(LABELS[:-1]), rng.randint(1, 9)) for _ in range(rng.randint(1, 8))]
        chords = rng.choices(("C:maj", "F:maj", "G:maj", "A:min"), k=4)
        song = made_up_analysis(form, chords, tempo=rng.choice((60.0, 120.0, 150.0)))
        year = rng.choice((None, 1985, 1995))
        add_track(library, song if number % 7 else None, artist=rng.choice("ABC"), year=year)
        songs += [song] * bool(number % 7 and year != 1995 and song.duration >= 60)
    report = statistics(library, "-year:1995", GROUPINGS, versus="artist:=A")

    for row, label in enumerate(LABELS[:-1]):
        lengths = [s.length for song in songs for s in whole_sections(song) if s.label == label]
        expected = np.percentile(lengths, [50, 10, 25, 75, 90])
        assert report["section_lengths"].values[row] == pytest.approx(expected)
        steps = (
            pairwise([*(s.label for s in with_whole_choruses(song.sections)), "end"])
            for song in songs
        )
        after = Counter(then for pairs in steps for first, then in pairs if first == label)
        shares = [100 * after[name] / after.total() for name, _ in report["transitions"].columns]
        assert report["transitions"].values[row] == pytest.approx(shares)

    for figure in report.figures:
        for (row, column), count in np.ndenumerate(figure.tracks):
            assert len(set(figure.behind(row, column).tolist())) == count, figure.name

    for name, term in (
        ("forms", "time>=60 form:={}"),
        ("chords", "chords:{}"),
        ("progressions", 'chords:"{}"'),
        ("keys", 'key:"{}"'),
        ("by_artist", "artist:={}"),
    ):
        for row, value in enumerate(report[name].rows):
            ids = search(library, f"-year:1995 status:analysed {term.format(value)}").ids
            assert sorted(report[name].behind(row, 0)) == sorted(ids)
