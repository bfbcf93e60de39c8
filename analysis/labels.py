"""What sections are called."""

from hookline.analysis.result import DOUBTFUL, Analysis, Label, Section

# S is for solo: intro has the I.
LETTERS: dict[Label, str] = {
    "intro": "I",
    "verse": "V",
    "pre-chorus": "P",
    "chorus": "C",
    "bridge": "B",
    "instrumental": "S",
    "outro": "O",
    "silence": "_",
}


def known_by_group(analysis: Analysis, section: Section) -> bool:
    """The texture method finds groups but no labels, so its sections go by their letter."""
    return analysis.methods.sections == "texture" and section.label == "instrumental"


def doubt_mark(analysis: Analysis, section: Section) -> str:
    """The "?" after a label that is more likely wrong than right; otherwise nothing."""
    return "?" if section.confidence < DOUBTFUL and not known_by_group(analysis, section) else ""


def section_name(analysis: Analysis, section: Section) -> str:
    """Such as "Chorus", or "Part B" for a section known by its group."""
    if known_by_group(analysis, section):
        return f"Part {section.group}"
    return section.label.capitalize()


def section_counts(analysis: Analysis) -> list[tuple[str, int, int]]:
    """For each section its name, its number among those of that name, and how many there are."""
    seen: dict[str, int] = {}
    numbered = []
    for section in analysis.sections:
        name = section_name(analysis, section)
        seen[name] = seen.get(name, 0) + 1
        numbered.append((name, seen[name]))
    return [(name, number, seen[name]) for name, number in numbered]


def section_titles(analysis: Analysis) -> list[str]:
    """Such as "Intro", "Verse 1", "Chorus 1": numbered where a name comes again."""
    return [
        f"{name} {number}" if total > 1 and name != "Silence" else name
        for name, number, total in section_counts(analysis)
    ]
