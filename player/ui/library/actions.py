"""The Library view's actions."""

from hookline.player.ui.actions import Action

ACTIONS = (
    Action("preview", ("p",), "Preview this track, then return", "preview"),
    Action("enqueue", ("a",), "Add to the queue", "queue"),
    Action("play_next", ("n",), "Play next", "play next"),
    Action("play_previews", ("P",), "Play the selection, or all, as previews", "all previews"),
    Action("add_to_previews", ("v",), "Add to the Previews view"),
    Action("browse", ("B",), "Choose a pane: artists, albums, folders, history…", "browse"),
    Action("sort", ("s",), "Sort by a column", "sort"),
    Action("reverse", ("S",), "Reverse the order"),
    Action("find_playing", ("o",), "Go to the playing track"),
    Action("album", ("O",), "Open the track's album", "album"),
    Action("rate", ("*",), "Rate, with a digit", "rate"),
    Action("chart", ("V",), "Open the track in the Song view"),
    Action("details", ("I",), "Show the track's details"),
    Action("add_to_playlist", ("A",), "Add to a playlist"),
    Action("new_playlist", ("N",), "New playlist"),
    Action("save_query", ("ctrl+s",), "Save the search as a playlist"),
    Action("remove", ("d", "delete"), "Remove from the playlist, or delete it"),
    Action("undo", ("u",), "Put back what was removed from a playlist"),
    Action("move_up", ("K",), "Move up in the playlist"),
    Action("move_down", ("J",), "Move down in the playlist"),
    Action("rename_playlist", ("R",), "Rename the playlist"),
    Action("add_folder", ("F",), "Add a folder of music"),
    Action("import_playlist", ("i",), "Import a playlist file"),
    Action("export_playlist", ("e",), "Export the list as a playlist file"),
)
