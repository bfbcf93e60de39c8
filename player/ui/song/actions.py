"""What the Song view's keys do."""

from hookline.player.ui.actions import Action

PRACTICE = (
    Action("follow", ("o",), "Go to the playing bar, and follow it"),
    Action("lead_sheet", ("L",), "Bar-by-bar chart, lead sheet or all the words", "sheet"),
    Action("export", ("S",), "Save as a lead sheet to print, or as ChordPro"),
    Action("slower", ("{",), "Slower, at the same pitch", "speed", also="faster"),
    Action("faster", ("}",), "Faster, at the same pitch"),
    Action("count_in", ("i",), "Count-in on or off"),
    Action("transpose_up", ("t",), "Transpose the chords up", "transpose", also="transpose_down"),
    Action("transpose_down", ("T",), "Transpose the chords down"),
    Action("capo_up", ("p",), "Capo a fret higher", "capo", also="capo_down"),
    Action("capo_down", ("P",), "Capo a fret lower"),
    Action("numerals", ("n",), "Roman numerals or chord names", "numerals"),
    Action("triads", ("N",), "Triads or full chords"),
    Action("instrument", ("d",), "Diagrams for guitar, ukulele, piano or none", "diagrams"),
    Action("as_recorded", ("0",), "Full speed, no transposition and no capo"),
)
CORRECTIONS = (
    Action("relabel", ("a",), "Relabel the section"),
    Action("relabel_group", ("A",), "Relabel the section's whole group"),
    Action("start_earlier", ("(",), "Start the section a beat earlier"),
    Action("start_later", (")",), "Start the section a beat later"),
    Action("split", ("s",), "Split the section at this bar"),
    Action("merge", ("J",), "Merge the section with the next"),
    Action("thumbnail", ("*",), "Set the thumbnail here"),
    Action("chord", ("E",), "Change the chord"),
    Action("key", ("K",), "Change the key"),
    Action("halve_tempo", ("v",), "Halve the tempo"),
    Action("double_tempo", ("V",), "Double the tempo"),
    Action("tempo", ("@",), "Type the tempo"),
    Action("metre", ("#",), "Change the metre"),
    Action("beat_one", ("B",), "This is beat one"),
    Action("undo", ("u",), "Undo the last correction"),
    Action("reset", ("U",), "Take back all corrections to this track"),
)
ACTIONS = (
    Action("correct", ("e",), "Correct: choose from all the corrections", "correct"),
    *PRACTICE,
    *CORRECTIONS,
)
