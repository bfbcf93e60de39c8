"""Which charts share the screen with the chosen one, and where each stands."""

from collections.abc import Sequence

from textual.geometry import Region

from hookline.library.statistics.figure import Figure

_LEAST_WIDTH, _LEAST_HEIGHT = 54, 14  # of a chart that has neighbours
_GAP_X, _GAP_Y = 4, 1


def arrange(figures: Sequence[Figure], chosen: int, space: Region) -> dict[int, Region]:
    """By the figures' positions. A comparison has the whole space."""
    if figures[chosen].kind == "table":
        return {chosen: space}
    across = min(max((space.width + _GAP_X) // (_LEAST_WIDTH + _GAP_X), 1), 3)
    down = min(max((space.height + _GAP_Y) // (_LEAST_HEIGHT + _GAP_Y), 1), 2)
    width, height = (space.width + _GAP_X) // across, (space.height + _GAP_Y) // down
    first = chosen - chosen % (across * down)
    return {
        first + slot: Region(
            space.x + slot % across * width,
            space.y + slot // across * height,
            width - _GAP_X,
            height - _GAP_Y,
        )
        for slot, figure in enumerate(figures[first : first + across * down])
        if figure.kind != "table"
    }
