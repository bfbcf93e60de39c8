"""Everything a key can do, named apart from the keys. Light: the settings are checked by it.

A key has one meaning in all the views, and there are at most 65. The menu has the rest.
"""

from typing import NamedTuple

# Each is a package here, with a View such as SongView in its `view.py`.
VIEWS = ("library", "queue", "song", "previews", "statistics")


class Action(NamedTuple):
    """The action `song.split` runs `action_split` in the Song view. `pause` works in any view."""

    name: str
    description: str
    keys: str = ""  # with spaces between; each is one character, or a name such as `shift+tab`
    steps: str = ""  # names a set of small steps, which stays on offer once one has been taken


CURSOR = (
    Action("cursor_up", "Up", "up k"),
    Action("cursor_down", "Down", "down j"),
    Action("cursor_left", "Left", ","),
    Action("cursor_right", "Right", "."),
    Action("page_up", "Page up", "pageup"),
    Action("page_down", "Page down", "pagedown"),
    Action("first", "To the top", "home"),
    Action("last", "To the end", "end"),
    Action("choose", "Play or open what is under the cursor", "enter"),
    Action("next_pane", "Next pane", "tab"),
    Action("previous_pane", "Previous pane", "shift+tab"),
    Action("cancel", "Unselect, or go back", "escape"),
)

# The menu keeps this order. Its first entry is a key away, so no view starts with a stored change.
_IN_THE_MENU = (
    # The Library view.
    Action("library.preview", "Preview this track, then return", "p"),
    Action("library.play_previews", "Play the selection, or all, as previews", "P"),
    Action("library.enqueue", "Add to the queue", "a"),
    Action("library.play_next", "Play next", "n"),
    Action("library.add_to_previews", "Add to the previews", "v"),
    Action("library.add_to_playlist", "Add to a playlist", "A"),
    Action("library.rate", "Rate", "*"),
    Action("library.chart", "Open the chord chart, in the Song view"),
    Action("library.album", "Open the track's album"),
    Action("library.details", "Show the track's details"),
    Action("library.remove", "Remove from the playlist, or delete it", "d"),
    Action("library.undo", "Put back what was removed from a playlist", "u"),
    Action("library.move_up", "Move up in the playlist", "K"),
    Action("library.move_down", "Move down in the playlist", "J"),
    Action("library.rename_playlist", "Rename the playlist"),
    Action("library.add_folder", "Add a folder of music"),
    Action("library.sort", "Sort by a column", "s"),
    Action("library.reverse", "Reverse the order"),
    Action("library.find_playing", "Go to the playing track", "o"),
    Action("library.browse", "Browse artists, albums, folders, history…"),
    Action("library.new_playlist", "New playlist"),
    Action("library.save_query", "Save the search as a playlist"),
    Action("library.import_playlist", "Import a playlist file"),
    Action("library.export_playlist", "Export the list as a playlist file, or copy its songs"),
    # The Queue view.
    Action("queue.find_playing", "Go to the playing track", "o"),
    Action("queue.play_next", "Play next", "n"),
    Action("queue.remove", "Remove from the queue", "d"),
    Action("queue.move_up", "Move up", "K"),
    Action("queue.move_down", "Move down", "J"),
    Action("queue.add_to_playlist", "Add to a playlist", "A"),
    Action("queue.rate", "Rate", "*"),
    Action("queue.album", "Open the track's album"),
    Action("queue.clear", "Clear the queue"),
    Action("queue.bring_back", "Undo a removal, or bring back the earlier queue", "u"),
    Action("queue.save", "Save the queue as a playlist"),
    Action("queue.export", "Export the queue as a playlist file, or copy its songs"),
    # The Song view.
    Action("song.lead_sheet", "Bar-by-bar chart, lead sheet or all the words", "L"),
    Action("song.correct", "List the corrections"),
    Action("song.transpose_up", "Transpose the chords up", steps="Transpose"),
    Action("song.transpose_down", "Transpose the chords down", steps="Transpose"),
    Action("song.capo_up", "Capo a fret higher", steps="Capo"),
    Action("song.capo_down", "Capo a fret lower", steps="Capo"),
    Action("song.slower", "Slower, at the same pitch", "{", "Speed"),
    Action("song.faster", "Faster, at the same pitch", "}", "Speed"),
    Action("song.as_recorded", "As recorded: full speed, no transposition and no capo"),
    Action("song.count_in", "Count-in on or off"),
    Action("song.numerals", "Roman numerals or chord names"),
    Action("song.triads", "Triads or full chords"),
    Action("song.instrument", "Diagrams: guitar, ukulele, piano, none", steps="Diagrams"),
    Action("song.follow", "Go to the playing bar, and follow it", "o"),
    Action("song.export", "Export as a lead sheet to print, or as ChordPro"),
    Action("song.relabel", "Correct: relabel the section"),
    Action("song.relabel_group", "Correct: relabel the section's whole group"),
    Action("song.start_earlier", "Correct: start a beat earlier", steps="The section"),
    Action("song.start_later", "Correct: start a beat later", steps="The section"),
    Action("song.split", "Correct: split the section at this bar"),
    Action("song.merge", "Correct: merge the section with the next"),
    Action("song.thumbnail", "Correct: start its preview (the thumbnail) here"),
    Action("song.chord", "Correct: change the chord"),
    Action("song.key", "Correct: change the key"),
    Action("song.tempo", "Correct: type the tempo"),
    Action("song.halve_tempo", "Correct: halve the tempo"),
    Action("song.double_tempo", "Correct: double the tempo"),
    Action("song.metre", "Correct: change the metre"),
    Action("song.beat_one", "Correct: choose beat one"),
    Action("song.undo", "Undo the last correction", "u"),
    Action("song.reset", "Take back all corrections to this track"),
    # The Previews view.
    Action("previews.preview", "Preview this entry, then return", "p"),
    Action("previews.section", "Pick another section or part"),
    Action("previews.length", "Pick another length"),
    Action("previews.start_earlier", "Start a bar earlier", steps="The preview"),
    Action("previews.start_later", "Start a bar later", steps="The preview"),
    Action("previews.end_earlier", "End a bar earlier", steps="The preview"),
    Action("previews.end_later", "End a bar later", steps="The preview"),
    Action("previews.remove", "Remove from the list", "d"),
    Action("previews.add", "Add to the previews, by a query", "v"),
    Action("previews.add_playing", "Add the section that is playing"),
    Action("previews.total", "Fit the list to a total time"),
    Action("previews.export", "Export as a playlist file, one mix or a folder of clips"),
    Action("previews.save", "Save the list under a name"),
    Action("previews.open", "Open a saved list, or the draft"),
    Action("previews.order", "Sort: as listed, shuffled, by tempo or smooth", "s"),
    Action("previews.move_up", "Move up", "K"),
    Action("previews.move_down", "Move down", "J"),
    Action("previews.undo", "Undo the last change to the list", "u"),
    Action("previews.find_playing", "Go to the playing preview", "o"),
    Action("previews.clear", "Clear the list"),
    # The Statistics view.
    Action("statistics.query", "Filter: count only the tracks of a query"),
    Action("statistics.searched", "Count the tracks of the Library's search"),
    Action("statistics.versus", "Set two queries side by side"),
    Action("statistics.compare", "Next tab of the plot, or compare by artist, genre…", "L"),
    Action("statistics.order", "Sort a comparison by the cursor's column", "s"),
    Action("statistics.next_chart", "Next plot", steps="Plots"),
    Action("statistics.previous_chart", "Previous plot", steps="Plots"),
    Action("statistics.export", "Export as HTML, CSV or JSON"),
    # These work on what is under the cursor, in any view.
    Action("like", "List the songs built most like this track"),
    Action("mark", "Select or unselect", "x"),
    Action("mark_all", "Select all"),
    Action("mark_up", "Select upwards", steps="Selection"),
    Action("mark_down", "Select downwards", steps="Selection"),
    # These move about the playing song.
    Action("listening_mode", "Listening mode: choruses only, no intros…"),
    Action("next_chorus", "Next chorus", "c"),
    Action("previous_chorus", "Previous chorus", "C"),
    Action("next_section", "Next section", "]"),
    Action("previous_section", "Previous section", "["),
    Action("loop", "Loop the section, or stop looping", "l"),
    Action("chorus_here", "Correct: the chorus starts here", "H"),
    Action("not_chorus", "Correct: this is not the chorus", "X"),
    Action("jump_on_bar", "Jump on the bar, or at once"),
    # These drive the player.
    Action("pause", "Pause or play", "space"),
    Action("forward", "Forward 5 seconds", "right"),
    Action("back", "Back 5 seconds", "left"),
    Action("far_forward", "Forward 30 seconds", steps="Seek"),
    Action("far_back", "Back 30 seconds", steps="Seek"),
    Action("next_track", "Next track or preview", ">"),
    Action("previous_track", "Previous track", "<"),
    Action("volume_up", "Volume up", "+ ="),
    Action("volume_down", "Volume down", "-"),
    Action("mute", "Mute, or sound again"),
    Action("shuffle", "Shuffle on or off", "z"),
    Action("album_shuffle", "Shuffle whole albums, on or off"),
    Action("repeat", "Repeat all, one or none", "r"),
    Action("stop", "Stop"),
    Action("stop_after", "Stop after this track, or go on"),
    Action("rate_playing", "Rate the playing track"),
    # These are for sorting and mixing.
    Action("keep", "Keep the playing track, or unmark it", "f"),
    Action("reject", "Reject the playing track, or unmark it", "h"),
    Action("stay", "Stay for the rest of a preview's song", "w"),
    Action("from_the_top", "Play the whole song from its top"),
    Action("end_previews", "End the previews, and return", "backspace"),
    Action("beatmatch", "Beat-match the previews, or stop"),
    Action("mixes", "List what mixes well after the playing track"),
    # These are the screen's own.
    *(Action(f"show_{view}", f"{view.title()} view", str(n)) for n, view in enumerate(VIEWS, 1)),
    Action("search", "Search the library", "/"),
    Action("menu", "The menu of what is under the cursor", "m"),
    Action("palette", "The palette of all actions, with their names", ":"),
    Action("notices", "Earlier notices"),
    Action("theme", "Light or dark theme"),
    Action("chord_lane", "Hide or show the chord lane"),
    Action("suspend", "Suspend, until the shell's fg", "ctrl+z"),
    Action("help", "Help: keys, colours and searching", "?"),
    Action("quit", "Quit", "q ctrl+c"),
)
ACTIONS = {action.name: action for action in _IN_THE_MENU + CURSOR}


def view_of(name: str) -> str:
    """Return the view that an action belongs to; empty for one that works everywhere."""
    return name.rpartition(".")[0]
