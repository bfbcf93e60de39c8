"""What a scan did."""

import os
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from hookline.common.text import counted

ScanProgress = Callable[[int, int | None], None]  # files done, and their total once it is known

_NAMED = 3  # paths with one fault that get a line each


@dataclass
class ScanReport:
    """A report has counts of tracks, and one line for each thing that went wrong."""

    added: int = 0
    updated: int = 0
    moved: int = 0
    returned: int = 0  # were missing, and are back unchanged
    carried: list[str] = field(default_factory=list)  # a line for each track's data
    missing: int = 0  # in the whole library, afterwards
    total: int = 0  # likewise
    problems: list[str] = field(default_factory=list)
    _harmless: set[str] = field(default_factory=set, repr=False)  # faults, and their lines
    _left_out: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list), repr=False)

    def leave_out(self, path: str | bytes | os.PathLike[str], fault: str | OSError) -> None:
        """Notes a fault that may come in crowds, as when a drive is pulled out. See `sum_up`."""
        if isinstance(fault, FileNotFoundError | NotADirectoryError):
            fault = "vanished during the scan"
        elif isinstance(fault, OSError):
            fault = f"can't be read: {fault.strerror}"
        self._left_out[fault].append(os.fsdecode(path))

    def pass_over(self, path: str | bytes | os.PathLike[str], reason: str) -> None:
        """Notes likewise what is worth a word, but doesn't make the scan a failure."""
        self._harmless.add(reason)
        self.leave_out(path, reason)

    def sum_up(self) -> None:
        """Adds to `problems` what was left out: a line for each path, or one for a crowd."""
        for fault, paths in self._left_out.items():
            if len(paths) <= _NAMED:
                lines = [f"{path} {fault}" for path in paths]
            else:
                lines = [f"{paths[0]} {fault} (and {len(paths) - 1:,} more{_where(paths)})"]
            self.problems += lines
            if fault in self._harmless:
                self._harmless.update(lines)
        self._left_out.clear()
        self.problems = list(dict.fromkeys(self.problems))  # two processes may read one cue sheet

    @property
    def failed(self) -> bool:
        return not self._harmless.issuperset(self.problems)

    @property
    def changed(self) -> bool:
        return bool(self.added or self.updated or self.moved or self.returned or self.carried)

    def summary(self) -> str:
        """Returns a line such as "1,480 tracks: 12 new, 1 moved"."""
        counts = {"new": self.added, "updated": self.updated, "moved": self.moved}
        counts |= {
            "back": self.returned,
            "carried over": len(self.carried),
            "missing": self.missing,
        }
        news = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
        return f"{counted(self.total, 'track')}: {news or 'nothing new'}"


def _where(paths: list[str]) -> str:
    try:
        return f" in {os.path.commonpath(paths)}"
    except ValueError:  # on several of Windows's drives
        return ""
