"""The Queue view's actions."""

from hookline.player.ui.actions import Action

ACTIONS = (
    Action("remove", ("d", "delete"), "Remove from the queue", "remove"),
    Action("move_up", ("K",), "Move up", "move", also="move_down"),
    Action("move_down", ("J",), "Move down"),
    Action("play_next", ("n",), "Play next"),
    Action("clear", ("D",), "Clear the queue"),
    Action("bring_back", ("u",), "Bring back the queue that was replaced or cleared"),
    Action("find_playing", ("o",), "Go to the playing track"),
    Action("album", ("O",), "Open the track's album"),
    Action("rate", ("*",), "Rate, with a digit"),
    Action("add_to_playlist", ("A",), "Add to a playlist"),
    Action("save", ("ctrl+s",), "Save the queue as a playlist", "save"),
    Action("export", ("e",), "Export the queue as a playlist file"),
)
