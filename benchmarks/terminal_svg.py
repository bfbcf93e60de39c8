"""A terminal's screen as an SVG picture that needs no particular font and fetches nothing."""

from collections.abc import Iterable, Iterator
from xml.sax.saxutils import escape

from rich.cells import cell_len
from rich.color import Color
from rich.segment import Segment
from rich.style import Style

WIDTH, HEIGHT, MARGIN = 9, 19, 12  # pixels of a cell, and round the screen
FONT = "font-family:'DejaVu Sans Mono',Menlo,Consolas,monospace;font-size:15px"
# Terminals stretch these to the cell, where a font leaves gaps: (left, top, width, height).
_SHAPES = {
    **{block: (0, 1 - n / 8, 1, n / 8) for n, block in enumerate("▁▂▃▄▅▆▇█", 1)},
    **{block: (0, 0, n / 8, 1) for n, block in enumerate("▏▎▍▌▋▊▉", 1)},
    "▀": (0, 0, 1, 0.5),
    "─": (0, 9 / HEIGHT, 1, 1 / HEIGHT),
    "│": (4 / WIDTH, 0, 1 / WIDTH, 1),
    "┃": (3 / WIDTH, 0, 3 / WIDTH, 1),
}


def terminal_svg(lines: Iterable[Iterable[Segment]], ink: str, paper: str) -> str:
    """`ink` and `paper` stand for the terminal's default colours."""
    rows = [list(line) for line in lines]
    width = max(sum(segment.cell_length for segment in row) for row in rows) * WIDTH + 2 * MARGIN
    height = len(rows) * HEIGHT + 2 * MARGIN
    shapes, words = [], []
    for y, row in enumerate(rows):
        x = 0
        for text, style, _ in Segment.simplify(row):
            style = style or Style()
            front, back = _hex(style.color, ink), _hex(style.bgcolor, paper)
            if style.reverse:
                front, back = back, front
            if back != paper:
                shapes.append(_box(x, y, cell_len(text), 1, back))
            if style.underline:
                shapes.append(_box(x, y + 17 / HEIGHT, cell_len(text), 1 / HEIGHT, front))
            letters = []
            for cell, letter in _placed(text, x):
                if shape := _SHAPES.get(letter):
                    shapes.append(_box(cell + shape[0], y + shape[1], *shape[2:], front))
                elif letter != " ":
                    letters.append((cell, letter))
            words += [_word(cell, y, word, front, style) for cell, word in _runs(letters)]
            x += cell_len(text)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" style="{FONT}">\n'
        f'<rect width="{width}" height="{height}" rx="10" fill="{paper}"/>\n'
        f'<g transform="translate({MARGIN} {MARGIN})">\n'
        f'<g shape-rendering="crispEdges">{"".join(shapes)}</g>\n'
        f"{''.join(words)}\n</g></svg>\n"
    )


def _placed(text: str, cell: int) -> Iterator[tuple[int, str]]:
    for letter in text:
        yield cell, letter
        cell += cell_len(letter)


def _runs(letters: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Neighbouring ASCII letters as one word; any other may come from a font of another width."""
    runs: list[tuple[int, str]] = []
    for cell, letter in letters:
        if runs and (runs[-1][1] + letter).isascii() and runs[-1][0] + len(runs[-1][1]) == cell:
            runs[-1] = (runs[-1][0], runs[-1][1] + letter)
        else:
            runs.append((cell, letter))
    return runs


def _word(x: int, y: int, word: str, colour: str, style: Style) -> str:
    looks = (
        ' font-weight="bold"' * bool(style.bold)
        + ' font-style="italic"' * bool(style.italic)
        + ' opacity=".6"' * bool(style.dim)
    )
    return (
        f'<text x="{x * WIDTH}" y="{y * HEIGHT + 14}" fill="{colour}"{looks}>{escape(word)}</text>'
    )


def _box(x: float, y: float, width: float, height: float, colour: str) -> str:
    place = f'x="{x * WIDTH:g}" y="{y * HEIGHT:g}"'
    return f'<rect {place} width="{width * WIDTH:g}" height="{height * HEIGHT:g}" fill="{colour}"/>'


def _hex(colour: Color | None, default: str) -> str:
    return default if colour is None or colour.is_default else colour.get_truecolor().hex
