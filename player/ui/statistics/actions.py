"""What the Statistics view can do."""

from hookline.player.ui.actions import Action

ACTIONS = (
    Action("next_chart", ("n",), "Next plot", "plot", also="previous_chart"),
    Action("previous_chart", ("N",), "Previous plot"),
    Action(
        "compare", ("v",), "Next tab of the plot, or compare by artist, genre and so on", "compare"
    ),
    Action("versus", ("B",), "Set two queries side by side", "versus"),
    Action("order", ("s",), "Sort a comparison by the cursor's column"),
    Action("query", ("F",), "Count only the tracks of a query", "filter"),
    Action("searched", ("L",), "Count the tracks of the Library's search"),
    Action("export", ("e",), "Export as HTML, CSV or JSON", "export"),
)
