"""The help, and the list of earlier notices."""

from collections.abc import Iterable, Sequence

from rich.columns import Columns
from rich.console import Group, RenderableType
from rich.style import Style
from rich.table import Table
from rich.text import Text
from textual.widgets import Static

from hookline.analysis.labels import LETTERS
from hookline.library.query.fields import QUERY_FIELDS
from hookline.player.drawing.colours import COLOURS, INK
from hookline.player.drawing.skyline import HEIGHTS
from hookline.player.drawing.song_map import DOWN, PLAYHEAD, SKIPPED, UP
from hookline.player.ui.actions import ACTIONS, view_of
from hookline.player.ui.keymap import written
from hookline.player.ui.shell import Shell
from hookline.player.ui.widgets.columns import fit
from hookline.player.ui.widgets.dialogs import Page
from hookline.player.ui.widgets.lines import ink
from hookline.player.ui.widgets.track_columns import KEPT, PREVIEWED, REJECTED

Explained = tuple[Text, str]  # a term and its meaning
_COLUMN_WIDTH = 37  # cells: two fit a terminal of 80
# The one meaning of each default key. The help shows the keys that their actions have now.
MEANINGS = {
    "To start with": {
        "enter": "Play or open",
        "space": "Pause or play",
        "c C": "Next, previous chorus",
        "p P": "Preview it, or the list",
        "/": "Search",
        "m": "Menu of all the rest",
        "1 2 3 4 5": "The views",
        ":": "Actions by name",
        "?": "This page",
        "q ctrl+c": "Quit",
    },
    "What plays": {
        "[ ]": "Previous, next section",
        "< >": "Previous, next track",
        "left right": "Seek",
        "- + =": "Volume",
        "z r": "Shuffle, repeat",
        "ctrl+z": "Pause and suspend",
        "l": "Loop the section",
        "{ }": "Slower, faster (Song view)",
        "H X": "Chorus here, not here",
        "f h": "Keep, reject",
        "w": "Stay in a preview's song",
        "backspace": "End the previews",
    },
    "Under the cursor": {
        "up k down j , .": "Up, down, left, right",
        "pageup pagedown": "Page up, down",
        "home end": "To the top, the end",
        "tab shift+tab": "Next, previous pane",
        "escape": "Go back",
        "o": "Go to what plays",
        "L": "Another layout",
        "s": "Sort",
        "x": "Select",
        "a n": "Queue it, play next",
        "v": "Add to the previews",
        "A": "Add to a playlist",
        "*": "Rate",
        "K J": "Move it up, down",
        "d": "Remove",
        "u": "Undo",
    },
}
_SIGNS = (
    (Text(PLAYHEAD), "Where the music is; click a section to go there"),
    (Text("verse? v"), "A doubtful label (dim in a list); the Song view corrects it"),
    (Text(f"{UP} {DOWN}"), "The key changes"),
    (Text(SKIPPED * 5), "Skipped by the listening mode or the preview"),
    (Text("loop", "underline"), "The loop"),
    (Text("★4"), "Your rating"),
    (Text(f"{KEPT} {REJECTED}"), "Kept or rejected in a preview"),
    (Text(PREVIEWED), "Previewed, and neither"),
)


def help_page(shell: Shell) -> Page:
    keymap, accent = shell.options.keymap, ink(shell, "accent")

    def keys_of(names: Iterable[str]) -> Text:
        keys = dict.fromkeys(key for name in names for key in keymap.keys(name))
        return Text(" ".join(map(written, keys)), accent)

    def in_place_of(defaults: str) -> Text:
        actions = ACTIONS.values()
        return keys_of(a.name for key in defaults.split() for a in actions if key in a.keys.split())

    parts = {
        title: _in_columns([(in_place_of(keys), meaning) for keys, meaning in rows.items()])
        for title, rows in MEANINGS.items()
    }
    added = [
        (keys_of([name]), f"{view_of(name).title()}: ".lstrip(": ") + action.description)
        for name, action in ACTIONS.items()
        if keymap.keys(name) and not action.keys
    ]
    labels = [
        (
            Text.assemble(
                (f" {letter} ", Style(color=INK, bgcolor=COLOURS[label])),
                (f" {HEIGHTS[label] * 3}", COLOURS[label]),
            ),
            label.capitalize(),
        )
        for label, letter in LETTERS.items()
    ]
    if added:
        parts["\nFrom your settings"] = _table(added)
    parts["\nThe song map"] = _in_columns(labels)
    parts["\nSigns"] = _table(_SIGNS)
    parts["\nSearching"] = _table(
        (Text(field.example, accent), field.meaning) for field in QUERY_FIELDS
    )
    return Page(
        "Keys", *(Static(Group(Text(title, "bold"), part)) for title, part in parts.items())
    )


def notices_page(shell: Shell) -> Page:
    texts = [
        Text(notice.text, ink(shell, "error") if notice.warning else "")
        for notice in reversed(list(shell.notices))
    ]
    return Page("Notices, the latest first", Static(Text("\n").join(texts) or "None yet"))


def _in_columns(rows: Sequence[Explained]) -> RenderableType:
    """An action that has no key is left out."""
    terms = max(term.cell_len for term, _ in rows) + 2
    cells = [Text.assemble(" ", fit(term, terms), words) for term, words in rows if term]
    for cell in cells:
        cell.pad_right(max(0, _COLUMN_WIDTH - cell.cell_len))
    return Columns(cells, equal=True, column_first=True)


def _table(rows: Iterable[Explained]) -> Table:
    table = Table.grid(padding=(0, 2))
    for term, meaning in rows:
        table.add_row(Text.assemble(" ", term), Text(meaning))
    return table
