import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hookline.analysis.corrections.replay import apply_edits
from hookline.analysis.formats.label_import import parse_labels, read_labels
from hookline.analysis.formats.song import AnalysedSong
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
    return FORMATS[name].render(AnalysedSong(OTHER, Path("song.mp3"), "A Song"))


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


@pytest.mark.parametrize(
    "line",
    [
        "0:12 - 0:18 Chorus",
        "0:12-0:18: Chorus",
        "0:12–0:18 – Chorus",
        "00:00:12,000 --> 00:00:18,000 Chorus",
        "[0:12 ~ 0:18] Chorus",
        "12-18 chorus",
        "12,0 - 18,0\tchorus",
        "12..18 chorus",
        "12s to 18s chorus",
        "12s 18s chorus",
        "from 0m12s until 0m18s: chorus",
        "2. 0:12 - 0:18 Chorus 1",
        "* 0:12 → 0:18 2nd chorus",
        "0:12 Chorus (until 0:18)",
        "Chorus 0:12 - 0:18",
        "Chorus 2: 12-18",
        "Chorus (0:12—0:18)",
        "Chorus 2 0:12 0:18",
        "Chorus 2,12,18",
        "chorus\t12\t18",
        "12\t18\t8 bar chorus",
        "12 18 3 Chorus",
        "12,18,3. Chorus",
        "12;18;2x drop",
    ],
)
def test_a_range_keeps_its_end_however_it_is_typed(line):
    labels = parse_labels(line, ANALYSED)
    assert (labels.edit.sections, labels.left_out) == ((Section(12, 18, "chorus", ""),), ())


@pytest.mark.parametrize(
    "text",
    [
        "0:00 - Intro\n0:10.5 - Verse\n0:30 - 0:51 Chorus",
        "0:00 8 bar intro\n0:10.5 12-bar verse\n0:30 1st chorus\n0:51 - End",
        "```\n0 intro\n10.5 verse\n30 chorus\n51 end\n```",
        "0 1 Intro\n10.5 2 Verse\n30 3 Chorus\n51 end",
        "Intro 0:00\nVerse 1 0:10.5\nChorus 0:30\nEnd 0:51",
        "0\t10.5\t1 Intro\n10.5\t30\tVerse\n30\t51\t03 - Chorus",
        # Reaper: regions, and a marker among them
        "#,Name,Start,End,Length,Color\nM1,Intro,0:00.000,,,\n"
        'R1,"Verse, soft",0:10.500,0:30.000,0:19.500,FF0000\nR2,Chorus,0:30.000,0:51.000,0:21.000,',
        # Sonic Visualiser: regions with and without a heading, then time values
        "TIME,VALUE,DURATION,LABEL\n0,7,10.5,intro\n10.5,7,19.5,verse\n30,7,21,chorus",
        "0.000000000,1,10.500000000,intro\n10.500000000,2,19.500000000,verse\n"
        "30.000000000,3,21.000000000,chorus",
        "0,1,10.5,intro\n10.5,2,19.5,verse\n30,3,21,chorus",
        "0.000000000,40,intro\n10.500000000,40,verse\n30.000000000,40,chorus\n51.000000000,0,end",
        # Sonic Annotator: with the recording's name, with durations, and with end times
        '"my song.mp3",0.000000000,10.500000000,1,"intro"\n,10.500000000,19.500000000,2,"verse"\n'
        ',30.000000000,21.000000000,3,"chorus"',
        '0.000000000,10.500000000,"intro"\n10.500000000,19.500000000,"verse"\n'
        '30.000000000,21.000000000,"chorus"',
        '0.000000000,10.500000000,1,"intro"\n10.500000000,30.000000000,2,"verse"\n'
        '30.000000000,51.000000000,3,"chorus"',
    ],
)
def test_lists_and_the_exports_of_editors_give_the_same_sections(text):
    labels = parse_labels(text, ANALYSED)
    assert not labels.left_out
    assert [(s.start, s.end, s.label) for s in labels.edit.sections] == [
        (0, 10.5, "intro"),
        (10.5, 30, "verse"),
        (30, 51, "chorus"),
    ]


def test_the_outputs_of_chordino_and_segmentino_load():
    chords = '"a.wav",0.000000000,"N"\n,2.500000000,"C6/9"\n,4.000000000,"Am6/9/E"'
    assert [c.chord for c in imported(chords).chords] == ["N", "C:maj6(9)", "A:min6(9)/5"]
    parts = '0.000000000,8.000000000,0,"N1"\n8.000000000,16.000000000,1,"B"'
    assert parse_labels(parts, ANALYSED).edit.sections == (
        Section(0, 8, "intro", ""),
        Section(8, 24, "verse", "B"),
    )


@pytest.mark.parametrize("line", ["90\t100\tEnd", "1:30 - end Outro"])
def test_a_last_passage_is_not_taken_for_the_closing_line(line):
    assert parse_labels(line, ANALYSED).edit.sections == (Section(90, 100, "outro", ""),)


def test_a_label_inside_another_interrupts_it():
    result = imported("0 100 verse\n10 20 solo\n30 30 cough")
    assert outline(result) == [(0, "verse"), (10, "instrumental"), (20, "verse")]


def test_labels_that_would_not_show_are_named():
    text = "0 10 intro\n0 10 verse\n0 10 verse\n101 105 outro"
    assert set(parse_labels(text, ANALYSED).left_out) == {
        "line 1: 'intro' lies under another label",
        "line 4: 'outro' starts after the track's end",
    }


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
        ("0 10 intro\n10 5 verse", "line 2: it ends at 5 s"),
        ("0 1O.5 intro", "'1O.5' is not a number"),
        ("#,Name,Start,End,Length\nR1,Intro,1.1.00,5.1.00,4.0.00", "line 2: 1.1.00 counts bars"),
        ('"a.mp3",0.0,"C"\n"b.mp3",0.0,"Am"', "line 2: the labels of a second recording"),
        ('"a.mp3",n/a,"C"\n,2.0,"Am"', "line 1: 'n/a' is not a number"),
        ('"a.mp3",0,"Am"\n"a.mp3","', "line 2: '' is not a number"),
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
