"""Faults of the library that a user can mend."""

from hookline.analysis.errors import HooklineError


class LibraryError(HooklineError):
    """The database can't be opened or written, or lacks what was asked for."""
