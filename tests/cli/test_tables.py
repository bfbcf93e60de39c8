"""`export --format sqlite` and `list --csv`."""

import csv
import io
import json
import os
import re
from dataclasses import astuple, replace
from pathlib import Path

import numpy as np
import pytest
import sqlite_utils

from hookline.analysis.result import Chord
from hookline.cli.context import Home
from hookline.cli.main import main
from hookline.library.library import Library
from hookline.library.query.search import search
from tests import audio
from tests.library.collection import add_collection
from tests.library.shelf import add_track, relabel
from tests.songs import made_up_analysis, with_a_key_change


@pytest.fixture(autouse=True)
def library():
    with Library.open(Home.locate().database) as opened:
        tracks = add_collection(opened)
        opened.listening.rate([tracks["Code Monkey"].id], 5)
        opened.corrections.add(tracks["Code Monkey"].id, relabel(8, "bridge"))
        yield opened


@pytest.fixture
def exported(tmp_path):
    assert main(["export", "--format", "sqlite", "-o", str(tmp_path / "music.db")]) == 0
    db = sqlite_utils.Database(tmp_path / "music.db")
    yield db
    db.close()


def test_plain_sql_finds_a_track_with_its_corrected_sections_and_its_chords(exported):
    (track,) = exported.query("select * from tracks where path like '%monkey%'")
    assert track.items() >= {
        "title": "Code Monkey", "year": 2006, "rating": 5, "key": "C major", "camelot": "8B",
        "tempo": 120, "chorus": 24, "form": "IBCVCBCO", "corrected": "sections",
    }.items()  # fmt: skip
    second = "select * from {} where track = ? order by start limit 1 offset 1"
    section, chord = (
        next(exported.query(second.format(table), [track["id"]]))
        for table in ("sections", "chords")
    )
    assert " ".join(section) == "track start end label group confidence entry exit"
    assert (section["start"], section["end"], section["label"]) == (8, 24, "bridge")
    assert chord == {"track": track["id"], "start": 2, "end": 4, "chord": "G:maj"}
    assert (exported["tracks"].count, exported["tracks"].count_where("tempo is null")) == (6, 2)


def test_a_song_that_changes_key_has_a_row_for_each(library, request):
    add_track(library, with_a_key_change(), title="Lifted")
    sql = "select start, end, k.key from keys k join tracks on id = track where title = 'Lifted'"
    rows = request.getfixturevalue("exported").execute(sql).fetchall()
    assert rows == [(0, 80, "C major"), (80, 100, "D major")]


def test_the_tables_have_keys_and_indexes(exported):
    for name in ("sections", "chords"):
        assert [(k.column, k.other_table) for k in exported[name].foreign_keys] == [
            ("track", "tracks")
        ]
        assert ["track", "start", "end"] in [index.columns for index in exported[name].indexes]


def test_the_questions_in_the_docs_have_answers(exported):
    page = (Path(__file__).parents[2] / "docs/structure.md").read_text(encoding="utf-8")
    answers = [exported.execute(sql).fetchall() for sql in re.findall(r'"(\s*select [^"]+)"', page)]
    assert answers[0] == [(1970, 1, None, 36), (2000, 2, 12, 4), (2010, 1, 48, 16)]
    assert len(answers) == 2


def test_titles_stay_text(library, tmp_path, capsys):
    titles = ["007", "1e3", "'); drop table tracks --", '=1+1,"x"']
    for title in titles:
        add_track(library, made_up_analysis(), os.fsdecode(b"/\xe9/a"), title=title, genre="odd")
    assert main(["export", "genre:odd", "-o", str(tmp_path / "odd.sqlite")]) == 0
    db = sqlite_utils.Database(tmp_path / "odd.sqlite")
    assert db.execute("select title, path from tracks order by id").fetchall() == [
        (title, "/\\xe9/a") for title in titles
    ]
    db.close()
    assert main(["list", "--csv", "genre:odd"]) == 0
    rows = csv.DictReader(io.StringIO(capsys.readouterr().out))
    assert {row["title"] for row in rows} == {"007", "1e3", titles[2], "'" + titles[3]}


def test_csv_is_the_table_of_tracks(exported, capsys):
    assert main(["list", "--csv", "added+"]) == 0
    rows = {row["title"]: row for row in csv.DictReader(io.StringIO(capsys.readouterr().out))}
    assert rows == {
        track["title"]: {k: "" if v is None else str(v) for k, v in track.items() if k != "id"}
        for track in exported["tracks"].rows
    }
    assert main(["list", "--csv", "zzz"]) == 0
    out, err = capsys.readouterr()
    assert out.startswith("path,title,") and out.count("\n") == 1 and "no tracks match" in err


@pytest.mark.parametrize("name", ["sqlite", "rekordbox"])
def test_a_wrong_call_is_named_and_nothing_is_lost(tmp_path, capsys, name):
    song, target = audio.write(tmp_path / "song.flac", audio.tone(1)), tmp_path / "out"
    before = song.read_bytes()
    for words, status, message in (
        (["zzz", "-o", target], 1, "no track in the library matches"),
        (["--format", "lab", "-o", target], 2, "export other formats apart"),
        (["-o", tmp_path / "none" / "out"], 1, "there is no folder"),
        (["-o", tmp_path], 1, "it is a folder"),
        (["-o", song, "--force"], 1, "so it is kept"),
        (["-o", Home.locate().database, "--force"], 1, "the library itself"),
        (["-o", target], 0, "exported 6 tracks"),
        (["-o", target], 1, "use --force"),
        (["-o", target, "--force"], 0, "exported 6 tracks"),
    ):
        assert main(["export", "--format", name, *map(str, words)]) == status
        assert message in capsys.readouterr().err
    assert song.read_bytes() == before and set(tmp_path.iterdir()) == {song, target}


def test_a_database_needs_a_file(capsys):
    assert main(["export", "--format", "sqlite"]) == 2
    assert "-o music.db" in capsys.readouterr().err


def test_json_is_the_documented_object_also_with_numpys_numbers(library, capsys):
    assert main(["list", "--json", "code", "monkey"]) == 0
    line = capsys.readouterr().out
    (track,) = search(library, "code monkey").tracks()
    analysis = library.analyses.get(track.id)
    assert json.loads(line)["analysis"] == json.loads(json.dumps(analysis.to_dict()))
    assert replace(analysis, tempo=np.float64(120)).to_json() == json.dumps(analysis.to_dict())


def test_a_track_with_more_chords_than_one_statement_holds_has_them_all(library, request):
    chords = tuple(Chord(n / 10, (n + 1) / 10, "CG"[n % 2] + ":maj") for n in range(1000))
    track = add_track(library, replace(made_up_analysis(), chords=chords), title="Busy")
    sql = "select start, end, chord from chords where track = ? order by start"
    rows = request.getfixturevalue("exported").execute(sql, [track.id]).fetchall()
    assert rows == list(map(astuple, chords))
