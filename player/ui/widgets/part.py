"""The base of what is always on the screen: the header, the now-playing panel and the footer."""

from typing import TYPE_CHECKING, cast

from hookline.player.ui.widgets.lines import Lines

if TYPE_CHECKING:
    from hookline.player.ui.app import HooklineApp


class Part(Lines):
    """`tick` runs many times a second, so it draws only when what it shows has `changed`."""

    _drawn: tuple[object, ...] | None = None

    @property
    def hookline(self) -> "HooklineApp":
        return cast("HooklineApp", self.app)

    def tick(self) -> None:
        raise NotImplementedError

    def changed(self, *inputs: object) -> bool:
        inputs = (*inputs, self.size, self.app.theme)
        before, self._drawn = self._drawn, inputs
        return before != inputs

    def on_resize(self) -> None:
        self.tick()
