"""Keeps what was drawn until its inputs change, which is what makes a frame cheap."""

from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")


class Memo:
    def __init__(self) -> None:
        self._kept: dict[str, tuple[object, Any]] = {}

    def __call__(self, name: str, inputs: object, make: Callable[[], T]) -> T:
        """Return the very object made last time under that name, if the inputs are equal."""
        if name not in self._kept or self._kept[name][0] != inputs:
            self._kept[name] = (inputs, make())
        kept: T = self._kept[name][1]
        return kept
