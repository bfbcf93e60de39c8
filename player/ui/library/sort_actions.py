"""The Library view's actions on the order of tracks and albums."""

from hookline.common.errors import UsageError
from hookline.player.ui.library.browser import Browser
from hookline.player.ui.library.place import ALBUM_ORDERS, TRACK_ORDERS
from hookline.player.ui.view import View

# Of these one wants to see the best, the most or the latest first.
_FALLING = ("rating", "plays", "skips", "played", "previewed", "added")


class SortActions:
    def __init__(self, view: View, browser: Browser) -> None:
        self._view, self._browser = view, browser

    def sort_by(self, field: str | None) -> None:
        """Asking for the same field again turns the order round."""
        self._orders()
        if field and field == (self._browser.place.shown_order or "")[:-1]:
            self.action_reverse()
        else:
            self._browser.reorder(field and field + ("-" if field in _FALLING else "+"))

    def action_sort(self) -> None:
        choices = [(title, name) for name, title in self._orders().items()]
        self._view.pick("Sort by", [*choices, ("The usual order", None)], self.sort_by)

    def action_reverse(self) -> None:
        self._orders()
        place = self._browser.place
        order = place.shown_order or ("track+" if place.album_id else "artist+")
        self._browser.reorder(order[:-1] + ("-" if order.endswith("+") else "+"))

    def _orders(self) -> dict[str, str]:
        if self._browser.place.pane not in ("track", "album"):
            raise UsageError("Only tracks and albums can be sorted")
        return TRACK_ORDERS if self._browser.place.pane == "track" else ALBUM_ORDERS
