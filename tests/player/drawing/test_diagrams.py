import pytest

from hookline.analysis.chord_names import SHORTHANDS, parse, symbol
from hookline.player.drawing.diagrams import INSTRUMENTS, LARGE, SMALL, diagram, piano_keys
from hookline.player.drawing.fingerings import GUITAR, UKULELE, fingering, fingers, notes

ROOTS = "C C# D Eb E F F# G Ab A Bb B".split()  # noqa: SIM905
INVERSIONS = ["maj/3", "maj/5", "min/b3", "min/5", "7/3", "7/b7", "min7/b7", "maj7/5", "maj/2"]


def plain(chord, instrument, large=False):
    return [line.plain for line in diagram(parse(chord), instrument, large)]


@pytest.mark.parametrize("instrument", [GUITAR, UKULELE], ids=["guitar", "ukulele"])
@pytest.mark.parametrize("quality", [q for q in SHORTHANDS if q != "1"] + INVERSIONS)
def test_each_fingering_sounds_its_chord_and_fits_a_hand(instrument, quality):
    for root in ROOTS:
        chord = parse(f"{root}:{quality}")
        frets = fingering(chord, instrument)
        sounding = {note % 12 for note in notes(frets, instrument)}
        wanted = chord.pitches if instrument.has_bass else parse(str(chord).split("/")[0]).pitches
        assert sounding <= wanted, chord
        missing = {(pitch - chord.root_pitch) % 12 for pitch in wanted - sounding}
        # Triads are whole; a seventh may lack its fifth; a larger chord keeps third and seventh.
        may_lack = set() if len(wanted) <= 3 else {7} if len(wanted) == 4 else {0, 2, 5, 7}
        assert missing <= may_lack, chord
        if instrument.has_bass:
            assert min(notes(frets, instrument)) % 12 == chord.bass_pitch, chord
        held = [fret for fret in frets if fret] or [0]
        assert max(held) - min(held) <= 3 and fingers(frets) <= 4, chord


@pytest.mark.parametrize(
    ("instrument", "shapes"),
    [
        (GUITAR, "C x32010 G 320003 D xx0232 A x02220 E 022100 F 133211 A:min x02210 B:min x24432"),
        (GUITAR, "C#:min x46654 B:7 x21202 D:maj/3 200232 A#:maj x13331"),
        (UKULELE, "C 0003 G 0232 F 2010 A:min 2000 D 2220 E:7 1202 Bb 3211"),
    ],
)
def test_common_chords_have_the_shapes_that_players_know(instrument, shapes):
    for chord, shape in zip(*[iter(shapes.split())] * 2, strict=True):
        frets = fingering(parse(chord), instrument)
        assert "".join("x" if fret is None else str(fret) for fret in frets) == shape, symbol(chord)


def test_a_barre_up_the_neck_is_drawn_with_its_fret():
    assert plain("C#:min", "guitar") == [
        "×          ",
        "│ ●━━━━━━━● 4fr",
        "│ │ │ │ ● │",
        "│ │ ● ● │ │",
        "│ │ │ │ │ │",
        "× 4 6 6 5 4",
    ]


def test_the_piano_marks_black_and_white_keys_with_the_bass_first():
    assert piano_keys(parse("D:maj/3")) == [6, 9, 14]
    assert plain("D:maj/3", "piano")[1:] == [
        "│ █ █ │ ● █ █ │",
        "│ │ │ │ │ │ │ │",
        "│ │●│ │ │ │●│ │",
        "F# A D",
    ]


@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_diagrams_fit_their_box(instrument):
    for large, (width, height) in ((False, SMALL), (True, LARGE)):
        for chord in (
            f"{root}:{quality}" for root in ROOTS for quality in ("maj", "min7", "maj/3")
        ):
            lines = plain(chord, instrument, large)
            assert len(lines) <= height and max(map(len, lines)) <= width, chord
