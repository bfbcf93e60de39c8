"""A terminal's screen as an SVG picture that needs no particular font and fetches nothing."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from xml.sax.saxutils import escape

from rich.cells import cell_len
from rich.color import Color
from rich.segment import Segment
from rich.style import Style

Box = tuple[float, float, float, float]  # left, top, width and height, in pixels
WIDTH, HEIGHT, MARGIN = 9, 19, 12  # pixels of a cell, and round the screen
FONT = 'font-family="\'DejaVu Sans Mono\',Menlo,Consolas,monospace" font-size="15"'
_BLOCKS = "▁▂▃▄▅▆▇█"
_CRISP = ' shape-rendering="crispEdges"'  # no seam between blocks; a thin line might vanish
_ARMS: dict[str, Box] = {
    "l": (0, 9, 5, 1), "r": (4, 9, 5, 1), "u": (4, 0, 1, 10), "d": (4, 9, 1, 10),
    "L": (0, 8, 5, 3), "R": (4, 8, 5, 3),
}  # fmt: skip
_JOINTS = {
    "┌": "rd", "┐": "ld", "└": "ru", "┘": "lu", "├": "udr", "┤": "udl", "┬": "lrd", "┴": "lru",
    "┼": "lrud", "╭": "rd", "╮": "ld", "╰": "ru", "╯": "lu", "╒": "Rd", "╤": "LRd", "╕": "Ld",
}  # fmt: skip
# Terminals stretch these to the cell, where a font leaves gaps.
_SHAPES: dict[str, list[Box]] = {
    **{
        block: [(0, HEIGHT - (tall := round(HEIGHT * n / 8)), WIDTH, tall)]
        for n, block in enumerate(_BLOCKS, 1)
    },
    **{block: [(0, 0, round(WIDTH * n / 8), HEIGHT)] for n, block in enumerate("▏▎▍▌▋▊▉", 1)},
    **{joint: [_ARMS[arm] for arm in arms] for joint, arms in _JOINTS.items()},
    **{line: [(0, 8, WIDTH, 3)] for line in "━═"},
    "▀": [(0, 0, WIDTH, HEIGHT / 2)],
    "─": [(0, 9, WIDTH, 1)],
    "│": [(4, 0, 1, HEIGHT)],
    "┃": [(3, 0, 3, HEIGHT)],
    "·": [(3.5, 9, 2, 2)],
}


def terminal_svg(lines: Iterable[Iterable[Segment]], ink: str, paper: str) -> str:
    """`ink` and `paper` stand for the terminal's default colours."""
    rows = [list(line) for line in lines]
    width = max(sum(segment.cell_length for segment in row) for row in rows) * WIDTH + 2 * MARGIN
    height = len(rows) * HEIGHT + 2 * MARGIN
    # Each by the attributes that they share.
    grounds, shapes = defaultdict[str, list[Box]](list), defaultdict[str, list[Box]](list)
    words = defaultdict[str, list[str]](list)
    for y, row in enumerate(rows):
        x, top = 0, y * HEIGHT
        for text, style, _ in Segment.simplify(row):
            style = style or Style()
            front, back = _hex(style.color, ink), _hex(style.bgcolor, paper)
            if style.reverse:
                front, back = back, front
            fill, across = f'fill="{front}"' + ' opacity=".6"' * bool(style.dim), cell_len(text)
            if back != paper:
                _add(grounds[f'fill="{back}"{_CRISP}'], (x * WIDTH, top, across * WIDTH, HEIGHT))
            if style.underline:
                _add(shapes[fill], (x * WIDTH, top + HEIGHT - 2, across * WIDTH, 1))
            letters = []
            for cell, letter in _placed(text, x):
                for left, down, wide, tall in _SHAPES.get(letter, ()):
                    _add(
                        shapes[fill + _CRISP * (letter in _BLOCKS)],
                        (cell * WIDTH + left, top + down, wide, tall),
                    )
                if letter not in _SHAPES and letter != " ":
                    letters.append((cell, letter))
            for cell, word in _runs(letters):
                words[fill + _face(style)].append(_word(cell, top, word))
            x += across
    paths = [_path(*group) for layer in (grounds, shapes) for group in layer.items()]
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"'
            f' viewBox="0 0 {width} {height}" {FONT}>',
            f'<rect width="{width}" height="{height}" rx="10" fill="{paper}"/>',
            f'<g transform="translate({MARGIN} {MARGIN})">',
            *paths,
            *(f"<g {looks}>{''.join(group)}</g>" for looks, group in words.items()),
            "</g></svg>\n",
        ]
    )


def _add(boxes: list[Box], box: Box) -> None:
    """A box that carries on from the last one widens it."""
    if boxes:
        left, top, width, height = boxes[-1]
        if (left + width, top, height) == (box[0], box[1], box[3]):
            box = (left, top, boxes.pop()[2] + box[2], height)
    boxes.append(box)


def _path(fill: str, boxes: list[Box]) -> str:
    outlines = "".join(f"M{x:g} {y:g}h{w:g}v{h:g}h-{w:g}z" for x, y, w, h in boxes)
    return f'<path {fill} d="{outlines}"/>'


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


def _face(style: Style) -> str:
    return ' font-weight="bold"' * bool(style.bold) + ' font-style="italic"' * bool(style.italic)


def _word(cell: int, top: int, word: str) -> str:
    """Stretched to its cells in a narrower font, and with "▶" asked for as text, not as emoji."""
    length = f' textLength="{len(word) * WIDTH}"' * (len(word) > 2)
    shown = escape(word).replace("▶", "▶\ufe0e")
    return f'<text x="{cell * WIDTH}" y="{top + 14}"{length}>{shown}</text>'


def _hex(colour: Color | None, default: str) -> str:
    return default if colour is None or colour.is_default else colour.get_truecolor().hex
