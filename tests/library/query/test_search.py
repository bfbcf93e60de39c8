import re
from dataclasses import replace
from pathlib import Path

import pytest

from hookline.library.files.lrc import parse_lyrics
from hookline.library.query.arguments import join_arguments
from hookline.library.query.fields import QUERY_FIELDS
from hookline.library.query.search import reshuffle, search
from hookline.library.query.tokens import QueryError
from hookline.library.store.lyrics import store_lyrics
from hookline.library.store.track import Entry
from tests.library.collection import add_collection
from tests.library.shelf import add_track, relabel
from tests.songs import made_up_analysis, with_a_key_change


@pytest.fixture(autouse=True)
def tracks(library):
    return add_collection(library)


def found(library, query, **options):
    """Returns the first word of each title."""
    rows = search(library, query, **options)
    return " ".join(row.track.title.split()[0].strip(":,") for row in rows)


def assert_finds(library, expected):
    assert {query: found(library, query) for query in expected} == expected


def test_words_ignore_case_accents_and_order(library):
    assert_finds(library, {
        "": "Don't Déjà Code Re Hello Mission",
        "BEYONCE deja": "Déjà",
        "monk coul": "Code",
        '"code monkey"': "Code",
        '"monkey code"': "",
        "“code monkey”": "Code",
        "Coulton - Code Monkey": "Code",
        "京事": "Mission",
    })  # fmt: skip


def test_chords_are_found_in_the_key_of_their_moment(library):
    lifted = with_a_key_change(chords=("C:maj", "E:min", "Bb:maj", "D:min"))
    add_track(library, lifted, title="Lifted")
    assert_finds(library, {
        "has:key-change": "Lifted", "lifted key:C": "Lifted", "lifted key:D": "",
        'chords:"I iii bVII ii"': "Lifted", 'chords:"II #iv"': "",
        'chords:"C Em Bb Dm"': "Lifted", 'chords:"D F#m C Em"': "Lifted",
        'chords:"Dm D F#m"': "Lifted",
    })  # fmt: skip


def test_punctuation_in_a_title_just_searches(library):
    assert_finds(library, {
        "AC/DC": "Don't", "don't": "Don't", "don’t": "Don't", "dont": "Don't",
        "re: your brains": "Re", "re:your": "", "jay-z": "Déjà",
        "hello, goodbye": "Hello", "(live)": "Hello",
        "Mission: Impossible": "Mission", "mission:impossible": "Mission",
        "%": "", "_": "", "*": "", "'; DROP TABLE tracks; --": "", '12"': "", "I <3 you": "",
    })  # fmt: skip


def test_fields_ranges_and_negation(library):
    assert_finds(library, {
        "artist:coulton year:2005..2010 -genre:folk": "Code",
        "artist:coulton ^genre:folk": "Code",
        "artist:=jay-z": "Déjà", "artist:=jay": "", 'genre:""': "Hello Mission",
        "genre!=rock has:genre": "Déjà Re",
        "year:..1996": "Don't Mission", "year>2006": "Re", "year>=2006": "Déjà Code Re",
        "year:1970s": "Don't", "year:90s": "Mission", "year:2005-2010": "Déjà Code",
        "time:3:30": "Hello", "time>3m": "Re Hello", "track:10": "Re",
        "status:pending": "Hello Mission", "path:/music/Code": "", "path:monkey.mp3": "Code",
        "added:-1d.. limit:1": "Don't", "added<2001": "",
    })  # fmt: skip


def test_alternatives(library):
    assert_finds(library, {
        "monkey, beatles": "Code Hello", "monkey OR beatles": "Code Hello",
        "monkey|beatles": "Code Hello", "genre:pop|folk year>2010": "Re",
        "coulton bpm<100 , key:Am": "Déjà Re", "-genre:pop|rock has:key": "Re",
    })  # fmt: skip


def test_structure(library):
    assert_finds(library, {
        "bpm:90..130": "Déjà Code", "bpm:100": "Déjà", "bpm<80": "Re", "metre:3": "",
        "key:Am": "Déjà", "key:A": "", "key:D#": "Re", "key:major": "Don't Code Re",
        "chorus<40": "Déjà Code", "chorus<24": "Déjà", "chorus<=24": "Déjà Code",
        "chorus:0:48": "Re",
        "choruses>=3": "Code Re", "choruses:0": "Don't", "intro>30": "Don't", "outro:8": "Re",
        "has:bridge": "Code Re", "has:pre-chorus": "Déjà", "has:solo": "Don't",
        "-has:chorus": "Don't Hello Mission",
    })  # fmt: skip


def test_a_form_is_read_in_as_much_detail_as_it_is_typed(library):
    assert_finds(library, {
        "form:VCVCBC": "Code Re", "form:cvc": "Déjà Code Re", "form:=CVC": "Déjà",
        "form:VPC": "Déjà", "form:CC": "Déjà", "form:=V": "Don't", "form:VSV": "Don't",
        "form:=IVCVCBCO": "Code Re", "form:verse-pre-chorus-chorus": "Déjà",
    })  # fmt: skip


def test_numerals_match_in_any_key_and_names_only_in_theirs(library):
    assert_finds(library, {
        'chords:"I V vi IV"': "Code Re", "chords:vi-IV-I-V": "Code Re", 'chords:"I V VI"': "",
        'chords:"I V7 vi"': "Code Re", 'chords:"I IV I"': "Don't",
        'chords:"i bVI bIII bVII"': "Déjà", 'chords:"i VI III VII"': "Déjà",
        'chords:"C G Am F"': "Déjà Code", 'chords:"D# A#"': "Re",
    })  # fmt: skip


def test_a_term_typed_with_spaces_is_one_term(library):
    assert_finds(library, {
        "chorus < 40": "Déjà Code", "chorus <40": "Déjà Code", "chorus< 40": "Déjà Code",
        "-chorus < 40 has:key": "Don't Re", "year: 1979": "Don't",
        "key:A minor": "Déjà", "key:A minor, beatles": "Déjà Hello",
        "chords:I V vi IV": "Code Re", "chords:I V vi IV brains": "Re",
        "chords:Am F C": "Déjà Code",
    })  # fmt: skip


def test_sorting_puts_unknown_values_last(library):
    assert_finds(library, {
        "bpm+": "Re Don't Déjà Code Hello Mission", "bpm-": "Code Déjà Don't Re Hello Mission",
        "year- title+": "Re Code Déjà Mission Don't Hello", "sort:-chorus limit:2": "Re Code",
    })  # fmt: skip
    assert found(library, "coulton bpm+", sort="title+") == "Code Re"


@pytest.mark.parametrize(
    ("query", "term", "words"),
    [
        ("monkey artst:x y", "artst:x", "did you mean artist?"),
        ("bp:120", "bp:120", "did you mean bpm?"),
        ("label:motown", "label:motown", "the fields are title, artist"),
        ("a bpm:130..90", "bpm:130..90", "did you mean 90..130?"),
        ("a chorus < soon", "chorus <", "chorus needs a value"),
        ("year:75 b", "year:75", "not a year"),
        ("key:H", "key:H", "not a key"),
        ("has:hook", "has:hook", "choose from album"),
        ("form:AABA", "form:AABA", "V verse"),
        ('chords:"I Q"', 'chords:"I Q"', "‘Q’ is not a chord"),
        ('a title:"code', 'title:"code', "never closed"),
        ("artist>3", "artist>3", "can't be compared"),
        ("title::^a", "title::^a", "regular expressions"),
        ("x (abba OR queen)", "(abba", "brackets don't group"),
        ("(year:1979 a)", "(year:1979", "brackets don't group"),
        ("playlist:x", "playlist:x", "no such playlist"),
        ("sort:colour", "sort:colour", "sort by title"),
    ],
)
def test_a_mistake_is_pointed_at(library, query, term, words):
    with pytest.raises(QueryError) as caught:
        search(library, query)
    error = caught.value
    assert query[error.start : error.end] == term
    assert f"column {query.index(term) + 1}" in str(error) and words in error.reason


def test_a_half_typed_term_does_not_empty_the_list(library):
    halves = (
        "artis", "artist:", "bpm:90..1", "year:20", "chorus <", "has:c", '"code mo', "-gen",
        'chords:"I V', "chords:I-", "key:", "sort:ye",
    )  # fmt: skip
    assert {found(library, f"monkey {half}", partial=True) for half in halves} == {"Code"}
    assert search(library, "bpm:", partial=True).hint == "bpm needs a value, as in bpm:90..130"


def test_the_shell_may_have_taken_the_quotes(library):
    for arguments, titles in (
        (["chords:I V vi IV", "-genre:folk"], "Code"),
        (["artist:jonathan coulton year:2011"], "Re"),
        (["-code monkey", "coulton"], "Re"),
        (["key:A minor"], "Déjà"),
        (["chorus", "<", "24"], "Déjà"),
        (["re: your brains"], "Re"),
        (["/music/Code Monkey.mp3"], "Code"),
    ):
        assert found(library, join_arguments(arguments)) == titles


def test_a_saved_query_stays_current(library, tracks):
    library.playlists.save_query("Quick", "chorus<30 bpm-")
    assert found(library, "playlist:quick") == "Code Déjà"
    add_track(library, made_up_analysis(tempo=150.0), title="New")
    library.corrections.add(tracks["Code Monkey"].id, relabel(24, "verse"))
    assert [entry.track.title for entry in library.playlists.entries("Quick")] == ["New", "Déjà Vu"]
    library.corrections.undo(tracks["Code Monkey"].id)
    assert found(library, "playlist:Quick -key:Am") == "New Code"


def test_power_chords_count_as_the_triads_that_their_key_implies(library):
    riff = made_up_analysis(chords=("E:5", "C:5", "D:5", "A:5"), key="E minor")
    add_track(library, riff, title="Riff")
    assert_finds(library, {
        'chords:"i bVI bVII iv"': "Riff", 'chords:"E5 C5 D5 A5"': "Riff",
        'chords:"Em C D Am"': "Riff", 'chords:"I bVI bVII"': "",
    })  # fmt: skip


def test_a_playlist_keeps_its_order(library, tracks):
    library.playlists.save("Set list", [Entry(tracks[t]) for t in ("Code Monkey", "Don't Stop")])
    assert found(library, 'playlist:"set list"') == "Code Don't"


def test_keys_are_found_by_their_camelot_names(library):
    assert_finds(library, {"key:8A": "Déjà", "key:08b": "Code", "key:12B|5B": "Don't Re"})
    with pytest.raises(QueryError, match="from 1A to 12B"):
        search(library, "key:13A")


def test_doubtful_and_corrected_tracks_are_found(library, tracks):
    sure = made_up_analysis()
    doubtful = replace(sure, sections=tuple(replace(s, confidence=0.59) for s in sure.sections))
    add_track(library, doubtful, title="Maybe")
    library.corrections.add(tracks["Code Monkey"].id, relabel(0, "verse"))
    assert_finds(library, {"sure<60": "Maybe", "corrected:yes": "Code", "coul corrected:no": "Re"})


def test_composer_and_comment_are_searched_only_by_name_and_lyrics_by_phrase(library):
    air = add_track(library, title="Air", composer="Dvořák", comment="A demo")
    with library.database.write() as db:
        store_lyrics(db, air.id, parse_lyrics("Don't get up,\nCafé 東京の夜"))
    assert_finds(library, {
        "composer:dvorak": "Air", "comment:demo": "Air", "dvorak , demo": "",
        'lyrics:"dont get UP caf"': "Air", 'lyrics:"up get"': "", "lyrics:京の": "Air",
        "has:lyrics": "Air", 'air lyrics:""': "", 'lyrics:"""* OR (" , lyrics:NEAR(': "",
    })  # fmt: skip


def test_a_random_order_holds_through_changes_until_it_is_reshuffled(library, tracks):
    for number in range(20):
        add_track(library, title=f"Song{number}")
    order = search(library, "sort:random").ids
    library.listening.rate(order[:3], 5)
    assert search(library, "sort:random limit:20").ids == order[:20]
    reshuffle(library)
    again = search(library, "sort:random").ids
    assert again != order and sorted(again) == sorted(order) == library.tracks.ids()


def test_saved_queries_cannot_go_round_in_a_circle(library):
    library.playlists.save_query("A", "monkey")
    library.playlists.save_query("B", "playlist:A")
    with pytest.raises(QueryError, match="refers to itself"):
        library.playlists.save_query("A", "playlist:B", replace=True)
    assert found(library, "playlist:B") == "Code"


def test_the_manual_has_every_field_and_its_examples_are_valid(library):
    library.playlists.save("Kept", [])
    manual = (Path(__file__).parents[3] / "docs" / "queries.md").read_text(encoding="utf-8")
    cells = re.findall(r"^\| (`.*?`) \| ", manual.partition("## list")[0], re.MULTILINE)
    examples = [e.replace("\\|", "|") for cell in cells for e in re.findall("`(.*?)`", cell)]
    assert {field.example for field in QUERY_FIELDS} <= set(examples)
    for example in examples:
        search(library, example)
