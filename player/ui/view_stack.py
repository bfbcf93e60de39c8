"""The five views, of which one is in sight. Each is imported and mounted when first wanted."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from textual.widget import Widget

from hookline.player.ui.shell import Shell
from hookline.player.ui.view import View


class ViewStack(Widget):
    DEFAULT_CSS = "ViewStack { height: 1fr; }"

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell = shell
        self.views: dict[str, View] = {}
        self._current: set[str] = set()  # the views that have read the library as it is now

    @property
    def view(self) -> View | None:
        return self.views.get(self._shell.showing)

    def reload(self) -> None:
        """The view in sight reads the library now, and the others when they are next shown."""
        self._current = {self._shell.showing}
        if self.view:
            self.view.reload()

    async def open(self, name: str, then: Callable[[Any], object] | None) -> None:
        if name not in self.views:
            module = import_module(f"hookline.player.ui.{name}.view")
            new: View = getattr(module, f"{name.title()}View")(self._shell, name)
            new.display = False
            await self.mount(new)
            self.views[name] = new
        view = self.views[name]
        with self._shell.guard():
            if not view.display:
                self._bring_forward(name, view)
            if then:
                then(view)

    def _bring_forward(self, name: str, view: View) -> None:
        if self.view:
            self.view.display = False
        self._shell.showing, view.display = name, True
        self.screen.set_focus(next(iter(self.screen.focus_chain), None))
        if name not in self._current:
            view.reload()
            self._current.add(name)
        view.shown()
