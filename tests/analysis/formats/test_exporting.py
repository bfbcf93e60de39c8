import io
import json
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

from hookline.analysis.formats.cue_sheet import CueEntry, cue_sheet
from hookline.analysis.formats.song import AnalysedSong
from hookline.analysis.result import Analysis, Methods, Section
from hookline.common.errors import FileError, TargetExistsError
from hookline.player.exports.formats import FORMATS, distinct_stems, save
from tests.songs import made_up_analysis

ANALYSIS = made_up_analysis(chords=("C:maj", "G:7/3", "A:min7", "N"))
SONG = AnalysedSong(ANALYSIS, Path("song.mp3"), "A Song", "A Band")
HOSTILE = replace(SONG, title='<b>&"x"}\n{new_song}\x1b', artist="\udcff]]>")


def text(name, song=SONG):
    return FORMATS[name].render(song)


def test_json_reads_back_as_the_same_analysis():
    assert Analysis.from_dict(json.loads(text("json"))) == ANALYSIS


def test_mir_eval_reads_both_lab_files():
    import mir_eval

    times, chords = mir_eval.io.load_labeled_intervals(io.StringIO(text("lab")))
    assert (times[1].tolist(), chords[1]) == ([2, 4], "G:7/3")
    assert mir_eval.chord.evaluate(times, chords, times, chords)["sevenths_inv"] == 1
    times, labels = mir_eval.io.load_labeled_intervals(io.StringIO(text("sections-lab")))
    mir_eval.segment.validate_structure(times, labels, times, labels)
    assert (times[2].tolist(), labels[2]) == ([24, 40], "chorus")


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_jams_validates_the_file_and_finds_everything_in_it():
    import jams

    def load(song):
        return jams.load(io.StringIO(text("jams", song)), validate=True, strict=True)

    found = {a.namespace: list(a.data) for a in load(SONG).annotations}
    assert tuple(found["segment_open"][2]) == (24, 16, "chorus", 0.9)
    assert found["chord"][1].value == "G:7/3"
    assert [beat.value for beat in found["beat"][:5]] == [1, 2, 3, 4, 1]
    assert (found["key_mode"][0].value, found["tempo"][0].value) == ("C:major", 120)
    assert load(replace(HOSTILE, analysis=Analysis(3.0))).file_metadata.duration == 3


def test_audacity_labels_are_numbered_sections():
    assert text("audacity").splitlines()[2] == "24.000000\t40.000000\tChorus 1"


def test_texture_sections_go_by_their_letter():
    parts = (Section(0, 5, "instrumental", "A"), Section(5, 9, "instrumental", "B"))
    song = replace(SONG, analysis=Analysis(9, Methods(sections="texture"), sections=parts))
    assert text("sections-lab", song) == "0.000\t5.000\tA\n5.000\t9.000\tB\n"


def test_a_cue_sheet_counts_in_frames_from_the_start_of_the_file():
    sheet = text("cue", replace(SONG, start=60.5))
    assert 'FILE "song.mp3" MP3' in sheet
    assert (
        'TRACK 03 AUDIO\n    TITLE "Chorus 1"\n    PERFORMER "A Band"\n    INDEX 01 01:24:38'
        in sheet
    )
    assert "INDEX 01 01:00:00" in cue_sheet("a.flac", [CueEntry(59.999, "x")])
    with pytest.raises(FileError, match="double quote"):
        cue_sheet('12" mix.mp3', [])


def test_chordpro_has_sections_and_bars():
    chart = text("chordpro")
    assert "{key: C}\n{tempo: 120}\n{time: 4/4}" in chart
    row = "| [C]/ / / / | [G7/B]/ / / / | [Am7]/ / / / | [N.C.]/ / / / |\n"
    assert f"{{start_of_chorus: Chorus 1}}\n{row}{row}{{end_of_chorus}}" in chart


def test_titles_stay_text():
    picture = ElementTree.fromstring(text("svg", HOSTILE))
    assert picture[0].text.startswith('<b>&"x"} {new_song}')
    assert '{title: <b>&"x") (new_song)\ufffd}' in text("chordpro", HOSTILE).splitlines()
    assert "TITLE \"<b>&'x'} {new_song}\ufffd\"" in text("cue", HOSTILE).splitlines()


@pytest.mark.parametrize("name", FORMATS)
def test_saving_again_is_no_fault_but_another_result_replaces_nothing(tmp_path, name):
    form, target = FORMATS[name], tmp_path / f"song{FORMATS[name].suffix}"
    song = replace(SONG, path=tmp_path / "song.mp3")
    for _ in range(2):
        save(song, form, tmp_path, "song", overwrite=False)
    with pytest.raises(TargetExistsError):
        other = replace(song, analysis=made_up_analysis(tempo=90))
        save(other, form, tmp_path, "song", overwrite=False)
    assert target.read_text(encoding="utf-8") == text(name)


def test_a_double_chorus_is_one_track_of_a_cue_sheet():
    double = made_up_analysis((("verse", 8), ("chorus", 4), ("chorus", 4), ("outro", 2)))
    assert text("cue", replace(SONG, analysis=double)).count("TRACK") == 3


def test_stems_never_collide():
    stems = ["a", "A", "a-2", "a", "é" * 200]
    assert distinct_stems(stems) == ["a", "A-3", "a-2", "a-4", "é" * 115]
