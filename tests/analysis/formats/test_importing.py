import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hookline.analysis.corrections import apply_edits
from hookline.analysis.formats.label_import import parse_labels, read_labels
from hookline.analysis.formats.song import Song
from hookline.analysis.result import Section
from hookline.player.exports.formats import FORMATS
from tests.analysis.formats.saved import WAYS
from tests.analysis.promises import assert_gapless, outline
from tests.songs import made_up_analysis

ANALYSED = made_up_analysis()
OTHER = made_up_analysis((("verse", 20), ("chorus", 30)), ("D:min", "Bb:maj/3"), "D minor")
LAB = "0.0\t12.5\tIntro\n12.5\t60.25\tverse (café)\n60.25\t100.0\tRefrain\n"
WANTED = [(0, "intro"), (12.5, "verse"), (60.25, "chorus")]


def imported(text, only=None):
    return apply_edits(ANALYSED, [parse_labels(text, ANALYSED, only).edit])


def exported(name):
    return FORMATS[name].render(Song(OTHER, Path("song.mp3"), "A Song"))


@pytest.mark.parametrize("way", WAYS)
def test_labels_read_the_same_however_they_were_saved(tmp_path, way):
    (tmp_path / "a.lab").write_bytes(WAYS[way](LAB))
    edit = read_labels(tmp_path / "a.lab", ANALYSED).edit
    assert outline(apply_edits(ANALYSED, [edit])) == WANTED


@pytest.mark.parametrize(
    "text",
    [
        LAB.replace(".", ","),
        LAB.replace("\t", "   ").replace("\n", " \n\n"),
        LAB.replace("\t", ","),
        LAB.replace("\t", ", "),
        LAB.replace("\t", ";").replace(".", ","),
        "My song\nstart\tend\tlabel\n# a note\n" + LAB,
        '"0,0","12,5","Intro"\n"12,5","60,25","verse"\n"60,25","100","chorus"',
        "0,12.5,Intro\n12.5,60.25,verse\n60.25,100,chorus",
        LAB.replace("\n", "\n\\\t100.0\t2000.0\n"),
        "".join(reversed(LAB.splitlines(keepends=True))),
        "0:00 intro\n0:12.5 1st verse\n1:00,25 chorus\n1:40 end",
        "0\t0\tintro\n12.5\t12.5\tverseA\n60.25\t60.25\tChorus 1",
    ],
)
def test_labels_read_the_same_however_they_were_typed(text):
    assert outline(imported(text)) == WANTED


@pytest.mark.parametrize("name", ["json", "jams"])
def test_a_whole_analysis_comes_back(name):
    sure = tuple(replace(section, confidence=1.0) for section in OTHER.sections)
    assert imported(exported(name)) == replace(OTHER, sections=sure)


def test_label_files_come_back_and_leave_the_rest_alone():
    assert imported(exported("lab")).sections == ANALYSED.sections
    assert [c.chord for c in imported(exported("lab")).chords[:2]] == ["D:min", "Bb:maj/3"]
    for name in ("sections-lab", "audacity"):
        assert outline(imported(exported(name))) == [(0, "verse"), (40, "chorus")]
        assert imported(exported(name)).chords == ANALYSED.chords


def test_jams_in_its_dense_form_and_a_mode_for_a_key():
    data = {"time": [0, 50], "duration": [50, 50], "value": ["verse", "chorus"]}
    key = [{"time": 0, "duration": 100, "value": "D:dorian"}]
    kinds = {"segment_salami_function": data, "key_mode": key}
    result = imported(
        json.dumps({"annotations": [{"namespace": n, "data": d} for n, d in kinds.items()]})
    )
    assert (outline(result), result.key) == ([(0, "verse"), (50, "chorus")], "D minor")


@pytest.mark.parametrize("text", ["14\t24\tchorus", "14\t14\tchorus"])
def test_a_single_label_changes_only_its_own_passage(text):
    assert outline(imported(text))[:4] == [
        (0, "intro"),
        (8, "verse"),
        (14, "chorus"),
        (24, "chorus"),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "label,start,end\nVerse 1,0,40\nchorus,40,100",
        "Name\tStart time (s)\nVerse 1\t0\nchorus\t40",
        "time;duration;value\n0;40;verse\n40;60;chorus",
        "start_time end_time label\n0 40 verse\n40 100 chorus",
    ],
)
def test_column_names_say_what_each_column_holds(text):
    assert outline(imported(text)) == [(0, "verse"), (40, "chorus")]


def test_fields_of_a_later_release_are_passed_over():
    text = exported("json").replace('"start"', '"mood": 1, "start"')
    assert imported(text) == imported(exported("json"))


def test_a_file_may_hold_both_sections_and_chords():
    result = imported("0\t100\tchorus\n0\t50\tF#m\n50\t100\tA")
    assert (outline(result), [c.chord for c in result.chords]) == (
        [(0, "chorus")],
        ["F#:min", "A:maj"],
    )


def test_bare_letters_are_not_guessed_at():
    text = "0 24 A\n24 40 B"
    with pytest.raises(ValueError, match="--only chords or --only sections"):
        imported(text)
    assert imported(text, "sections").sections[1] == Section(24, 40, "chorus", "B")
    assert imported(text, "chords").chords[1].chord == "B:maj"


def test_labels_that_are_not_understood_are_listed_and_the_rest_load():
    labels = parse_labels("0 10 intro\n10 20 cough\n20 30 solo", ANALYSED)
    assert labels.left_out == ("line 2: 'cough' is not a section's name",)
    assert [section.label for section in labels.edit.sections] == ["intro", "instrumental"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no labels"),
        ("0 1 intro\nnan 2 verse", "line 2: 'nan' is not a number"),
        ("n/a 1 intro\n1 2 verse", "line 1: 'n/a' is not a number"),
        ("#N/A 1 intro\n1 2 verse", "line 1: '#N/A' is not a number"),
        ("\t1\tintro\n1\t2\tverse", "lacks its start or its end"),
        ("start,end,label\nabout 0,1,intro\n1,2,verse", "line 2: 'about 0' is not a number"),
        ('// mine\n{"schema": 1}', "line 1: it is not valid JSON"),
        ("0,1," + "(" * 1000, "line 1 is longer than the limit"),
        ('{"schema": 1, "chords": [' + "0," * 50_000 + "0]}", "limit of 50,000"),
        ("5 1 intro", "line 1: it ends at 1 s, before its start"),
        ("-1 1 intro", "before the start of the track"),
        ("0 12500 intro", "are its times in seconds"),
        ("0,5,12,5,intro", "commas"),
        ('{"annotations": [', "not valid JSON"),
        ('{"annotations": [{"namespace": "chord"}]}', "'data' is missing"),
        ('{"title": 1}', "neither JAMS nor"),
        ('{"a":' + "[" * 200_000, "nested too deeply"),
        ("0 1 N\n" * 50_001, "limit of 50,000"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_is_refused_with_the_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        imported(text)


TIMES = st.sampled_from(["0", "1,5", "24", "24.0004", "99.9", "105", "1:00", "1e1"])
WORDS = st.sampled_from(["chorus", "C:min", "A", "Part B", "N", "X", "end", "", '"', "C:(*3)/b7"])


@given(st.lists(st.tuples(TIMES, TIMES, WORDS), max_size=5), st.sampled_from("\t ;,"))
def test_any_label_lines_leave_the_track_covered_or_are_refused(rows, separator):
    text = "\n".join(separator.join((*sorted(row[:2]), row[2])) for row in rows)
    edit = None
    with suppress(ValueError):
        edit = parse_labels(text, ANALYSED).edit
    assert_gapless(apply_edits(ANALYSED, [edit] if edit else []))


@given(
    st.sampled_from(["json", "jams"]),
    st.lists(st.integers(0, 99), min_size=6, max_size=6),
    st.sampled_from([None, -1, 1e308, float("nan"), 10**400, "x", [], [1], {}, {"a": 1}, True]),
)
def test_any_damaged_json_leaves_the_track_covered_or_is_refused(name, route, damage):
    node = document = json.loads(exported(name))
    for step in route:
        key = list(node)[step % len(node)] if isinstance(node, dict) else step % len(node)
        parent, node = node, node[key]
        if not isinstance(node, dict | list) or not node or step > 90:
            break
    parent[key] = damage
    edit = None
    with suppress(ValueError):
        edit = parse_labels(json.dumps(document), ANALYSED).edit
    assert_gapless(apply_edits(ANALYSED, [edit] if edit else []))
