from benchmarks.lyrics import measure, read_song
from hookline.analysis import analyse

# The sound misses the start of a chorus in two, and in the rap the lines are hard to tell apart.
SONGS = ("i-18.ogg", "miedo.mp3", "de-bonne-humeur.mp3", "on-the-run.ogg")


def test_good_lyrics_help_real_songs_and_bad_ones_hardly_ever_harm_them(data):
    paths = (data / "songs" / name for name in SONGS)
    table = measure([read_song(path, analyse(path)) for path in paths], draws=5)
    assert table["exact"]["uncut"] == table["exact"]["clean_end"] == 1
    assert table["exact"]["worse"] == 0
    for case in ("as people write them", "with tags", "with tags, 7 s late"):
        assert table[case]["uncut"] >= 0.92
        assert table[case]["clean_end"] >= 0.97
        assert table[case]["chorus_f"] >= 0.945
    harmed = [scores["worse"] for case, scores in table.items() if "edit" in case]
    assert sum(harmed) / len(harmed) < 0.03
    assert table["with tags, 4% slower"]["worse"] == 0
