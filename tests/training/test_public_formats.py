"""The data sets are read as their makers publish them."""

import numpy as np

from training import billboard, rwc

SALAMI = """# title: Made Up
# metre: 4/4
# tonic: Eb

0.0\tsilence
1.0\tA, intro, | Eb:maj | Bb:7 |, (piano)
5.0\tB', refrain, | Eb:maj | (2/4) Bb:7 | x2, (voice
11.0\t| Eb:maj |, voice)
13.0\tend
"""


def test_a_billboard_song_is_read_from_its_published_folder(tmp_path):
    (folder := tmp_path / "0001").mkdir()
    (folder / "salami_chords.txt").write_text(SALAMI)
    (folder / "full.lab").write_text("0.0\t1.0\tN\n1.0\t13.0\tEb:maj\n\n")
    (folder / "bothchroma.csv").write_text('"a.wav",0' + ",1" * 24 + "\n,0.046" + ",2" * 24 + "\n")
    (song,) = billboard.read_songs(tmp_path)
    assert song.chroma.tolist() == [[1] * 24, [2] * 24]
    assert [(s.start, s.label, s.group) for s in song.sections] == [
        (0, "silence", "Z"), (1, "intro", "A"), (5, "chorus", "B"),
    ]  # fmt: skip
    assert [(p.bars, p.sung) for p in song.phrases[1:]] == [
        ((4, 4), False), ((4, 2, 4, 2), True), ((4,), True),
    ]  # fmt: skip
    assert str(song.key) == "Eb major"
    assert song.beats()[0].tolist() == np.arange(1, 13, 0.5).tolist()


def test_rwc_beats_are_read_from_the_published_table(tmp_path):
    (folder := tmp_path / "annotations" / "beats" / "RWC-P").mkdir(parents=True)
    (folder / "RWC_P001.csv").write_text("t;beat\n0.5;1\n1.0;2\n")
    assert rwc.read_beats(tmp_path, "RWC_P001").tolist() == [[0.5, 1], [1, 2]]
