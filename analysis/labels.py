"""What sections are called, and which neighbours count as one."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, starmap

from hookline.analysis.result import DOUBTFUL, SUNG, Analysis, Label, Passage, Section

# S is for solo, since intro has the I; and T is for talk.
LETTERS: dict[Label, str] = {
    "intro": "I",
    "verse": "V",
    "pre-chorus": "P",
    "chorus": "C",
    "bridge": "B",
    "instrumental": "S",
    "outro": "O",
    "silence": "_",
    "speech": "T",
}
ONE_SONG = 480.0  # seconds; further off, the same chords are another song even if no mix was found


@dataclass(frozen=True, slots=True)
class SectionRun(Passage):
    """A run is neighbours that a listener counts as one, such as the two halves of a verse."""

    name: str  # such as "Verse"
    number: int  # among the runs of that name; in a mix, of its song
    total: int
    sections: range  # its places in Analysis.sections

    @property
    def numbered(self) -> bool:
        return self.total > 1 and self.name != "Silence"

    @property
    def title(self) -> str:
        """Return a title such as "Intro" or "Verse 2"."""
        return f"{self.name} {self.number}" if self.numbered else self.name


def in_one_song(analysis: Analysis, time: float, other: float) -> bool:
    return abs(time - other) < ONE_SONG and analysis.song_at(time) == analysis.song_at(other)


def has_singing(sections: Sequence[Section]) -> bool:
    return any(section.label in SUNG for section in sections)


def unlabelled(analysis: Analysis, section: Section) -> bool:
    """The texture method finds groups but no labels, so files give its sections' letters."""
    return analysis.methods.sections == "texture" and section.label == "instrumental"


def known_by_group(analysis: Analysis, section: Section) -> bool:
    """Where nobody sings, "instrumental" tells nothing, and sections are shown by their letter."""
    return section.label == "instrumental" and (
        unlabelled(analysis, section) or not has_singing(analysis.sections)
    )


def doubt_mark(analysis: Analysis, section: Section) -> str:
    """Return the "?" after a label that is more likely wrong than right; otherwise nothing."""
    return "?" if section.confidence < DOUBTFUL and not known_by_group(analysis, section) else ""


def section_name(analysis: Analysis, section: Section) -> str:
    """Return a name such as "Chorus", or "Part B" for a section known by its group."""
    if known_by_group(analysis, section):
        return f"Part {section.group}"
    return section.label.capitalize()


def section_runs(analysis: Analysis) -> list[SectionRun]:
    """Return the runs with their names and numbers."""
    sections, places = analysis.sections, _run_places(analysis.sections, analysis)
    firsts = [sections[run[0]] for run in places]
    names = [(section_name(analysis, first), _song_of(analysis, first)) for first in firsts]
    totals, seen, runs = Counter(names), dict.fromkeys(names, 0), []
    for first, name, run in zip(firsts, names, places, strict=True):
        seen[name] += 1
        last, count = sections[run[-1]], (seen[name], totals[name], run)
        runs.append(
            SectionRun(first.start, last.end, name[0], *count, entry=first.entry, exit=last.exit)
        )
    return runs


def section_titles(analysis: Analysis) -> list[str]:
    """Return the title of each section's run."""
    return [run.title for run in section_runs(analysis) for _ in run.sections]


def whole_sections(analysis: Analysis) -> tuple[Section, ...]:
    """Return a section for each run, so that a verse in two halves is one verse."""
    return tuple(_whole(analysis.sections, run) for run in _run_places(analysis.sections, analysis))


def whole_choruses(sections: Sequence[Section]) -> list[Section]:
    """Return the choruses as a listener counts them: a double one is one."""
    choruses = [section for section in sections if section.label == "chorus"]
    return [_whole(choruses, run) for run in _run_places(choruses)]


def with_whole_choruses(sections: Sequence[Section]) -> list[Section]:
    """Return the sections with only the choruses made whole, as the table of steps counts them."""
    others = (section for section in sections if section.label != "chorus")
    return sorted([*others, *whole_choruses(sections)], key=lambda section: section.start)


def _run_places(sections: Sequence[Section], mix: Analysis | None = None) -> list[range]:
    """Neighbours with one label are one run; instrumental ones only if they are the same music.

    Given the analysis of a mix, no run goes on from one of its songs into the next.
    """

    def goes_on(before: Section, section: Section) -> bool:
        if section.separate or (before.label, before.end) != (section.label, section.start):
            return False
        if section.label == "instrumental" and before.group != section.group:
            return False
        return not (mix and mix.songs) or _song_of(mix, before) == _song_of(mix, section)

    firsts = [n for n, s in enumerate(sections) if not (n and goes_on(sections[n - 1], s))]
    return list(starmap(range, pairwise([*firsts, len(sections)])))


def _whole(sections: Sequence[Section], run: range) -> Section:
    first, last = sections[run[0]], sections[run[-1]]
    return first if first is last else replace(first, end=last.end, exit=last.exit)


def _song_of(analysis: Analysis, section: Section) -> int:
    return analysis.song_at(section.start + section.length / 2) if analysis.songs else 0
