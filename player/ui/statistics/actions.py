"""What the Statistics view can do."""

from hookline.player.ui.actions import Action

ACTIONS = (
    Action("next_chart", ("n",), "Next chart", "next chart"),
    Action("previous_chart", ("N",), "Previous chart"),
    Action("compare", ("v",), "Compare by artist, genre or decade", "compare"),
    Action("query", ("s",), "Choose the tracks by a query", "select"),
    Action("searched", ("S",), "Take the tracks of the Library's search"),
    Action("export", ("e",), "Export as HTML, CSV or JSON", "export"),
)
