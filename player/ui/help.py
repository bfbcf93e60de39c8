"""The help, the command palette and the list of notices."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from textwrap import wrap

from rich.style import Style
from rich.text import Text
from textual.app import App

from hookline.analysis.labels import LETTERS
from hookline.library.query.fields import FIELDS
from hookline.player.drawing.colours import COLOURS, INK
from hookline.player.drawing.skyline import HEIGHTS
from hookline.player.drawing.song_map import DOWN, PLAYHEAD, SKIPPED, UP
from hookline.player.ui.actions import CURSOR, GLOBAL_GROUPS, VIEWS, Action, view_actions
from hookline.player.ui.keymap import view_of
from hookline.player.ui.shell import Shell, shell_of
from hookline.player.ui.widgets.columns import fit
from hookline.player.ui.widgets.dialogs import Picker
from hookline.player.ui.widgets.lines import ink
from hookline.player.ui.widgets.page import TextDialog
from hookline.player.ui.widgets.track_columns import KEPT, PREVIEWED, REJECTED

Group = tuple[str, Sequence[tuple[Text, str]]]  # a title, and rows of a term and its meaning
COLUMN = 62  # cells that a column of the help needs
BRIEF_COLUMN = 36
# What a new listener needs, on the first screen of the help however small that is.
_MAIN_KEYS = {
    "Ten keys to start with": (
        ("Play or open", "choose"),
        ("Pause or play", "pause"),
        ("Jump to the chorus", "next_chorus"),
        ("Previous, next section", "previous_section", "next_section"),
        ("Previous, next track", "previous_track", "next_track"),
        ("Search", "search"),
        ("Artists, albums and more", "next_pane"),
        ("Add to the queue", "library.enqueue"),
        ("Hear a track's chorus", "library.preview"),
        ("Quit", "quit"),
    ),
    "Then": (
        ("Seek", "back", "forward"),
        ("Volume, mute", "volume_down", "volume_up", "mute"),
        ("Shuffle, repeat", "shuffle", "repeat"),
        ("Stop after this track", "stop_after"),
        ("Loop the section", "loop"),
        ("Listening mode", "listening_mode"),
        ("Chorus here, not here", "chorus_here", "not_chorus"),
        ("Rate it, or what plays", "library.rate", "rate_playing"),
        ("The views", *(f"show_{view}" for view in VIEWS)),
        ("Go back", "cancel"),
        ("Open the track's album", "library.album"),
        ("Hear all the choruses", "library.play_previews"),
        ("Keep, reject what plays", "keep", "reject"),
        ("Add to a playlist", "library.add_to_playlist"),
        ("Add a folder of music", "library.add_folder"),
        ("Find any action by name", "palette"),
    ),
}
_SIGNS = (
    (Text("★4"), "Your rating"),
    (Text(f"{KEPT} {REJECTED}"), "Kept or rejected in a preview"),
    (Text(PREVIEWED), "Previewed, and neither"),
)
_MARKS = (
    (Text(PLAYHEAD), "Where the music is; click a section to go there"),
    (Text("verse? v"), "A doubtful label (dim in a list); the Song view corrects it"),
    (Text(f"{UP} {DOWN}"), "The key changes"),
    (Text(SKIPPED * 5), "Skipped by the listening mode or the preview"),
    (Text("loop", "underline"), "The loop"),
)


def palette(shell: Shell) -> Picker[str]:
    """Every action, those of the view in sight first."""
    keymap, cursor = shell.options.keymap, {action.name for action in CURSOR}
    choices = []
    for name in sorted(keymap.actions, key=lambda name: view_of(name) != shell.showing):
        view = f"{view_of(name).title()}: " if view_of(name) else "Cursor: " * (name in cursor)
        choices.append((f"{view}{keymap.actions[name].description}\t{keymap.label(name)}", name))
    return Picker("Commands", choices, shell.perform)


def help_screen(app: App[None]) -> TextDialog:
    keymap, accent = shell_of(app).options.keymap, ink(app, "accent")

    def keys(actions: Iterable[Action], prefix: str = "") -> list[tuple[Text, str]]:
        return [
            (
                Text(keymap.label(prefix + action.name, every=True) or "·", accent),
                action.description,
            )
            for action in actions
        ]

    views = {view: (f"{view.title()} view", keys(view_actions(view), f"{view}.")) for view in VIEWS}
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
    groups: list[Group] = [
        *((title, keys(actions)) for title, actions in GLOBAL_GROUPS.items()),
        views.pop(shell_of(app).showing),
        ("In a list", keys(CURSOR)),
        ("The song map", [*labels, *_MARKS]),
        ("Beside a title", _SIGNS),
        *views.values(),
        ("Searching", [(Text(field.example, accent), field.meaning) for field in FIELDS]),
    ]
    main = {
        title: [
            (Text(label, accent), meaning)
            for meaning, *names in rows
            if (label := " ".join(filter(None, map(keymap.label, names))))
        ]
        for title, rows in _MAIN_KEYS.items()
    }
    rest = _in_columns(groups)
    return TextDialog(
        "Keys",
        lambda width: [*_overview(main, width), *rest(width)],
        closing=keymap.keys("help") + keymap.keys("quit"),
        widest=4 * COLUMN + 5,
    )


def notices_screen(app: App[None]) -> TextDialog:
    texts = [
        Text(notice.text, ink(app, "error") if notice.warning else "")
        for notice in reversed(list(shell_of(app).notices.history))
    ] or [Text("None yet")]
    return TextDialog(
        "Notices, the latest first",
        lambda width: [line for text in texts for line in text.wrap(app.console, width)],
    )


def _overview(groups: Mapping[str, Sequence[tuple[Text, str]]], width: int) -> list[Text]:
    """Each group across the page, with the columns of all in line."""
    count = max(1, width // COLUMN, min(2, width // BRIEF_COLUMN))
    terms = max((term.cell_len for rows in groups.values() for term, _ in rows), default=0) + 2
    lines = []
    for title, rows in groups.items():
        cells = [fit(Text.assemble(" ", fit(t, terms), words), width // count) for t, words in rows]
        height = -(-len(cells) // count)
        lines += [Text(title, "bold"), *(Text().join(cells[y::height]) for y in range(height))]
        lines.append(Text())
    return lines


def _in_columns(groups: Sequence[Group]) -> Callable[[int], list[Text]]:
    def lay_out(width: int) -> list[Text]:
        columns: list[list[Text]] = [[] for _ in range(max(1, width // COLUMN))]
        each = width // len(columns)
        for title, rows in groups:
            column, terms = min(columns, key=len), max(term.cell_len for term, _ in rows) + 2
            column.append(Text(title, "bold"))
            for term, meaning in rows:
                for place, words in enumerate(wrap(meaning, max(1, each - terms - 2))):
                    column.append(Text.assemble(" ", fit("" if place else term, terms), words))
            column.append(Text())
        return [
            Text().join(fit(column[y] if y < len(column) else "", each) for column in columns)
            for y in range(max(map(len, columns)) - 1)
        ]

    return lay_out
