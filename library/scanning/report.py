"""What a scan did."""

from dataclasses import dataclass, field

from hookline.common.text import counted


@dataclass
class ScanReport:
    """Counts of tracks, and one line for each thing that went wrong."""

    added: int = 0
    updated: int = 0
    moved: int = 0
    returned: int = 0  # were missing, and are back unchanged
    missing: int = 0  # in the whole library, afterwards
    total: int = 0  # likewise
    problems: list[str] = field(default_factory=list)

    @property
    def changed(self) -> bool:
        return bool(self.added or self.updated or self.moved or self.returned)

    def summary(self) -> str:
        """Such as "1,480 tracks: 12 new, 1 moved"."""
        counts = {"new": self.added, "updated": self.updated, "moved": self.moved}
        counts |= {"back": self.returned, "missing": self.missing}
        news = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
        return f"{counted(self.total, 'track')}: {news or 'nothing new'}"
