"""Keeps Python's collector of cycles from slowing start-up, and from interrupting the sound."""

import gc

_USUAL = gc.get_threshold()
_WHILE_LOADING = 200_000  # new objects between collections


def collect_seldom() -> None:
    """Imports and long scans make many objects and next to no cycles."""
    gc.set_threshold(_WHILE_LOADING)


def collect_briefly() -> None:
    """A collection through all that start-up loaded would hold the mixer up audibly."""
    gc.freeze()
    gc.set_threshold(*_USUAL)
