"""What sections are called, and which neighbours count as one."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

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
    """Neighbours that a listener counts as one, such as the two halves of a verse."""

    name: str  # such as "Verse"
    number: int  # among the runs of that name; in a mix, of its song
    total: int
    sections: range  # its places in Analysis.sections

    @property
    def numbered(self) -> bool:
        return self.total > 1 and self.name != "Silence"

    @property
    def title(self) -> str:
        """Such as "Intro" or "Verse 2"."""
        return f"{self.name} {self.number}" if self.numbered else self.name


def in_one_song(analysis: Analysis, time: float, other: float) -> bool:
    return abs(time - other) < ONE_SONG and analysis.song_at(time) == analysis.song_at(other)


def unlabelled(analysis: Analysis, section: Section) -> bool:
    """The texture method finds groups but no labels, so files give its sections' letters."""
    return analysis.methods.sections == "texture" and section.label == "instrumental"


def known_by_group(analysis: Analysis, section: Section) -> bool:
    """Where nobody sings, "instrumental" tells nothing, and sections are shown by their letter."""
    return section.label == "instrumental" and (
        unlabelled(analysis, section) or not any(s.label in SUNG for s in analysis.sections)
    )


def doubt_mark(analysis: Analysis, section: Section) -> str:
    """The "?" after a label that is more likely wrong than right; otherwise nothing."""
    return "?" if section.confidence < DOUBTFUL and not known_by_group(analysis, section) else ""


def section_name(analysis: Analysis, section: Section) -> str:
    """Such as "Chorus", or "Part B" for a section known by its group."""
    if known_by_group(analysis, section):
        return f"Part {section.group}"
    return section.label.capitalize()


def section_runs(analysis: Analysis) -> list[SectionRun]:
    """Neighbours with one label are one run; instrumental ones only if they are the same music."""
    sections, names, firsts, before = analysis.sections, [], [], None
    for index, section in enumerate(sections):
        song = analysis.song_at(section.start + section.length / 2) if analysis.songs else 0
        name = section_name(analysis, section), song
        kind = name, section.group * (section.label == "instrumental")
        if kind != before or section.separate:
            names.append(name)
            firsts.append(index)
        before = kind
    totals, seen, runs = Counter(names), dict.fromkeys(names, 0), []
    for name, (start, stop) in zip(names, pairwise([*firsts, len(sections)]), strict=True):
        seen[name] += 1
        first, last = sections[start], sections[stop - 1]
        count = seen[name], totals[name], range(start, stop)
        runs.append(
            SectionRun(first.start, last.end, name[0], *count, entry=first.entry, exit=last.exit)
        )
    return runs


def whole_sections(analysis: Analysis) -> tuple[Section, ...]:
    """Return a section for each run, so that a verse in two halves is one verse."""
    runs = section_runs(analysis)
    return tuple(replace(analysis.sections[r.sections[0]], end=r.end, exit=r.exit) for r in runs)


def section_titles(analysis: Analysis) -> list[str]:
    """For each section, the title of its run."""
    return [run.title for run in section_runs(analysis) for _ in run.sections]


def with_whole_choruses(sections: Sequence[Section]) -> list[Section]:
    """The sections, with the parts of a double chorus joined into one."""
    whole: list[Section] = []
    for section in sections:
        last = whole[-1] if whole and whole[-1].end == section.start else None
        if last and last.label == section.label == "chorus" and not section.separate:
            whole[-1] = replace(last, end=section.end, exit=section.exit)
        else:
            whole.append(section)
    return whole


def whole_choruses(sections: Sequence[Section]) -> list[Section]:
    """The choruses as a listener counts them: a double one is one."""
    return [section for section in with_whole_choruses(sections) if section.label == "chorus"]
