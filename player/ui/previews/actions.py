"""The Previews view's actions."""

from hookline.player.ui.actions import Action

ACTIONS = (
    Action("add", ("a",), "Add tracks by a query", "add"),
    Action("add_playing", ("A",), "Add the section that is playing"),
    Action("remove", ("d", "delete"), "Remove from the list", "remove"),
    Action("move_up", ("K",), "Move up"),
    Action("move_down", ("J",), "Move down"),
    Action("section", ("S",), "Pick another section or part", "section"),
    Action("length", ("L",), "Pick another length, move a bar, or set a total", "length"),
    Action("start_earlier", (), "Start the preview a bar earlier"),
    Action("start_later", (), "Start the preview a bar later"),
    Action("end_earlier", (), "End the preview a bar earlier"),
    Action("end_later", (), "End the preview a bar later"),
    Action("total", (), "Fit the list to a total time"),
    Action("order", ("s",), "Order: as listed, shuffled, by tempo or smooth", "order"),
    Action("undo", ("u",), "Undo the last change to the list"),
    Action("preview", ("p",), "Preview this entry, then return"),
    Action("find_playing", ("o",), "Go to the playing preview"),
    Action("clear", ("D",), "Clear the list"),
    Action("save", ("ctrl+s",), "Save the list under a name", "save"),
    Action("open", ("O",), "Open a saved list, or the draft"),
    Action("export", ("e",), "Export as a playlist file, one mix or a folder of clips", "export"),
)
