"""The song map: one line in which each section is a coloured block that starts with its name."""

from bisect import bisect_right
from collections.abc import Sequence
from functools import cache
from itertools import accumulate, pairwise

from rich.style import Style
from rich.text import Text

from hookline.analysis.keys import Key
from hookline.analysis.labels import LETTERS, doubt_mark, known_by_group, whole_sections
from hookline.analysis.result import Analysis, Label, Section, Span
from hookline.player.drawing.colours import INK, section_colour

PLAYHEAD = "▼"
SKIPPED = "╱"
EDGE = "▏"
UP, DOWN = "↑", "↓"  # where the key changes, by the shorter way
WORDS_FROM = 40  # cells; a narrower map is calmer with letters alone
_NAMES: dict[Label, tuple[str, ...]] = {
    "intro": ("intro",),
    "verse": ("verse",),
    "pre-chorus": ("pre-chorus", "pre"),
    "chorus": ("CHORUS", "CHO"),
    "bridge": ("bridge",),
    "instrumental": ("instrumental", "instr"),
    "outro": ("outro",),
    "silence": ("silence",),
    "speech": ("speech", "talk"),
}
_PLAYHEAD_STYLE = Style(color=INK, bgcolor="#ffffff", bold=True)


class SongMap:
    """A song laid out on `width` cells. Keep one to redraw cheaply and to place mouse clicks.

    Neighbours that count as one section, such as the halves of a verse, are one block.
    """

    def __init__(self, analysis: Analysis, width: int) -> None:
        self.analysis = analysis
        self.width = max(0, width)
        self.blocks = _lay_out(analysis, self.width)  # (section, first cell, cells)

    def section_at(self, cell: int) -> Section | None:
        return self._block_at(cell)[0] if self.blocks else None

    def time_at(self, cell: int) -> float:
        """Return the time at the middle of a cell."""
        if not self.blocks:
            return self.analysis.duration * (cell + 0.5) / max(1, self.width)
        section, first, cells = self._block_at(cell)
        return section.start + section.length * min(1.0, max(0.0, (cell - first + 0.5) / cells))

    def cell_at(self, position: float) -> int:
        """Return a cell within the block of the section that is playing, if that has one."""
        if self.blocks:
            index = bisect_right(self.blocks, position, key=lambda block: block[0].start) - 1
            span, first, cells = self.blocks[max(0, index)]
            share = (position - span.start) / (span.length or 1.0)
        else:
            first, cells, share = 0, self.width, position / (self.analysis.duration or 1.0)
        return first + max(0, min(cells - 1, int(cells * share)))

    def cells_of(self, span: Span | None) -> range:
        if not span:
            return range(0)
        return range(self.cell_at(span.start), self.cell_at(span.end - 1e-3) + 1)

    def text(
        self,
        position: float | None = None,
        skipped: Sequence[Span] = (),
        loop: Span | None = None,
        *,
        arrow: bool = True,
    ) -> Text:
        """Skipped spans are hatched, a loop is underlined, and a doubtful name has a "?".

        Without the `arrow`, which an outline above can carry, the playhead hides no letter.
        """
        head = None if position is None else self.cell_at(position)
        line = Text(no_wrap=True, end="")
        if not self.blocks:
            return line.append("".join(PLAYHEAD if x == head else "─" for x in range(self.width)))
        looped = self.cells_of(loop)
        for (section, first, cells), caption in zip(self.blocks, self._captions(), strict=True):
            colour = section_colour(self.analysis, section)
            run, run_style = "", None
            for cell, character in enumerate(caption, first):
                skip = any(span.start <= self.time_at(cell) < span.end for span in skipped)
                style = _style(colour, section.label == "chorus", skip, cell in looped)
                if cell == head:
                    character, style = PLAYHEAD if arrow else character, _PLAYHEAD_STYLE
                elif skip and (character in (" ", EDGE) or cells == 1):
                    character = SKIPPED
                if style is not run_style:
                    line.append(run, run_style)
                    run, run_style = "", style
                run += character
            line.append(run, run_style)
        return line

    def _block_at(self, cell: int) -> tuple[Section, int, int]:
        return self.blocks[max(0, bisect_right(self.blocks, cell, key=lambda block: block[1]) - 1)]

    def _captions(self) -> list[str]:
        """Each block gets a caption of its width. A space or an EDGE parts every two labels."""
        wanted = [self._label(section, cells) for section, _, cells in self.blocks]
        captions: list[str] = []
        for index, (section, _, cells) in enumerate(self.blocks):
            label = wanted[index]
            if index + 1 < len(wanted) and not wanted[index + 1].startswith(EDGE):
                if cells > 1:
                    label = self._label(section, cells - 1)
                elif section.label != "chorus":
                    label = ""
            if captions and captions[-1][-1] not in (" ", EDGE) and not label.startswith(EDGE):
                label = EDGE + (label if len(label) + 1 < cells else "")
            captions.append(label.ljust(cells))
        line = self._with_key_changes("".join(captions))
        return [line[first : first + cells] for _, first, cells in self.blocks]

    def _with_key_changes(self, line: str) -> str:
        """Each mark takes the nearest edge or space, so that it hides no name."""
        for old, new in pairwise(self.analysis.keys):
            cell = self.cell_at(new.start)
            steps = Key.parse(new.key).tonic - Key.parse(old.key).tonic
            free = [at for at, character in enumerate(line) if character in (" ", EDGE)]
            at = min(free, key=lambda at: abs(at - cell), default=cell)
            line = line[:at] + (UP if steps % 12 <= 6 else DOWN) + line[at + 1 :]
        return line

    def _label(self, section: Section, cells: int) -> str:
        """Return the longest of a section's names that fits."""
        by_group = known_by_group(self.analysis, section)
        letter, doubt = section_letter(self.analysis, section), doubt_mark(self.analysis, section)
        if self.width >= WORDS_FROM:
            for name in (letter,) if by_group else (*_NAMES[section.label], letter):
                if len(label := EDGE + name + doubt) <= cells:
                    return label
        return letter.lower() if doubt and cells == 1 else (letter + doubt)[:cells]


def section_letter(analysis: Analysis, section: Section) -> str:
    return section.group if known_by_group(analysis, section) else LETTERS[section.label]


@cache
def _style(colour: str, bold: bool, skipped: bool, looped: bool) -> Style:
    if skipped:
        return Style(color=colour, dim=True, underline=looped)
    return Style(color=INK, bgcolor=colour, bold=bold, underline=looped)


def _lay_out(analysis: Analysis, width: int) -> list[tuple[Section, int, int]]:
    """Give each label its true share of the cells, and share those among its sections.

    To round each section by itself, or to spare a cell for every chorus, would fill a narrow
    map with whichever label the rounding happens to favour.
    """
    sections = whole_sections(analysis)
    places: dict[Label, list[int]] = {"chorus": []}  # the first share is the most exact
    for place, section in enumerate(sections):
        places.setdefault(section.label, []).append(place)
    lengths = [[sections[place].length for place in some] for some in places.values()]
    totals = [sum(some) for some in lengths]
    if not width or sum(totals) <= 0:
        return []
    if totals[0] and width > 2:  # a song that has a chorus shows one, however short
        totals[0] = max(totals[0], 0.51 * sum(totals[1:]) / (width - 1))
    cells: dict[int, int] = {}
    for label, parts, share in zip(places, lengths, _shared(width, totals), strict=True):
        counts = _shared(share, parts)
        cells.update(
            zip(places[label], _lent(counts) if label == "chorus" else counts, strict=True)
        )
    blocks, first = [], 0
    for place, section in enumerate(sections):
        if cells[place]:
            blocks.append((section, first, cells[place]))
            first += cells[place]
    return blocks


def _shared(cells: int, lengths: Sequence[float]) -> list[int]:
    """Share out whole cells. The running total is rounded, so that errors never add up."""
    ends = list(accumulate(lengths, initial=0.0))
    return [b - a for a, b in pairwise(round(cells * end / (ends[-1] or 1)) for end in ends)]


def _lent(counts: list[int]) -> list[int]:
    """Let each part that got no cell borrow one from the nearest that has two."""
    for place, count in enumerate(counts):
        if not count and (rich := [n for n, cells in enumerate(counts) if cells > 1]):
            counts[min(rich, key=lambda n: abs(n - place))] -= 1
            counts[place] = 1
    return counts
