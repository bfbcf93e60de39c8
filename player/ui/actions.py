"""Everything a key can do, named apart from the keys. Light: the settings are checked by it."""

from dataclasses import dataclass
from importlib import import_module


@dataclass(frozen=True, slots=True)
class Action:
    """Runs the method `action_NAME` of its view.

    A key is one character (`c`, `C`, `]`) or a name (`space`, `shift+left`, `ctrl+s`, `f2`).
    An action with no keys is still in the palette, and can be bound in the settings.
    """

    name: str
    keys: tuple[str, ...]
    description: str  # for the help and the palette
    hint: str = ""  # a word or two, if the action earns a place in the bottom line
    also: str = ""  # its opposite, whose key shares that hint


# Each is a package here, with `actions.py` (ACTIONS) and `view.py` (a View, such as SongView).
VIEWS = ("library", "queue", "song", "previews", "statistics")

GLOBAL_GROUPS = {
    "Song": (
        Action("next_chorus", ("c",), "Next chorus", "chorus"),
        Action("previous_chorus", ("C",), "Previous chorus"),
        Action("next_section", ("]",), "Next section"),
        Action("previous_section", ("[",), "Previous section", "section", also="next_section"),
        Action("loop", ("l",), "Loop the section, or stop looping", "loop"),
        Action("chorus_here", ("H",), "Correct: the chorus starts here"),
        Action("not_chorus", ("X",), "Correct: this is not the chorus"),
        Action("listening_mode", ("m",), "Choose the listening mode", "mode"),
        Action("jump_on_bar", ("b",), "Jump on the bar, or at once"),
    ),
    "Playing": (
        Action("pause", ("space",), "Pause or play", "pause"),
        Action("forward", ("right",), "Forward 5 seconds"),
        Action("back", ("left",), "Back 5 seconds", "seek", also="forward"),
        Action("far_forward", ("ctrl+right", "'"), "Forward 30 seconds"),
        Action("far_back", ("ctrl+left", ";"), "Back 30 seconds"),
        Action("next_track", (">",), "Next track or preview"),
        Action("previous_track", ("<",), "Previous track", "track", also="next_track"),
        Action("volume_up", ("+", "="), "Louder"),
        Action("volume_down", ("-",), "Quieter", "volume", also="volume_up"),
        Action("mute", ("M",), "Mute, or sound again"),
        Action("shuffle", ("z",), "Shuffle on or off"),
        Action("album_shuffle", ("Z",), "Shuffle whole albums, on or off"),
        Action("repeat", ("r",), "Repeat all, one or none"),
        Action("stop", (), "Stop"),
        Action("stop_after", ("Q",), "Stop after this track, or go on"),
        Action("rate_playing", ("!",), "Rate the playing track, with a digit"),
    ),
    "Sorting and mixing": (
        Action("keep", ("f",), "Mark the playing track as kept, or unmark it"),
        Action("reject", ("h",), "Mark the playing track as rejected, or unmark it"),
        Action("stay", ("w",), "Stay for the rest of a preview's song"),
        Action("from_the_top", ("^",), "Play the whole song from its top"),
        Action("end_previews", ("backspace",), "End the previews, and return"),
        Action("beatmatch", ("&",), "Beat-match the previews, or stop"),
        Action("mixes", ("Y",), "List what mixes well after the playing track"),
        Action("like", (), "List the songs built most like this track"),
    ),
    "Screen": (
        *(
            Action(f"show_{view}", (str(digit),), f"{view.title()} view")
            for digit, view in enumerate(VIEWS, 1)
        ),
        Action("search", ("/",), "Search the library", "search"),
        Action("palette", (":", "ctrl+p"), "Command palette", "commands"),
        Action("notices", ("ctrl+n",), "Earlier notices"),
        Action("theme", ("ctrl+t",), "Light or dark theme"),
        Action("chord_lane", ("ctrl+k",), "Hide or show the chord lane"),
        Action("suspend", ("ctrl+z",), "Suspend, until the shell's fg"),
        Action("help", ("?",), "Keys and colours", "help"),
        Action("quit", ("q", "ctrl+c", "ctrl+q"), "Quit", "quit"),
    ),
}

# Offered to the focused widget, then to each of its parents up to the view.
CURSOR = (
    Action("cursor_up", ("up", "k"), "Up"),
    Action("cursor_down", ("down", "j"), "Down"),
    Action("cursor_left", (",", "shift+left"), "Left"),
    Action("cursor_right", (".", "shift+right"), "Right"),
    Action("page_up", ("pageup", "ctrl+u"), "Page up"),
    Action("page_down", ("pagedown", "ctrl+d"), "Page down"),
    Action("first", ("home", "g"), "First"),
    Action("last", ("end", "G"), "Last"),
    Action("choose", ("enter",), "Play or open what is under the cursor"),
    Action("mark", ("x",), "Select or unselect"),
    Action("mark_up", ("shift+up",), "Select upwards"),
    Action("mark_down", ("shift+down",), "Select downwards"),
    Action("mark_all", ("ctrl+a",), "Select all"),
    Action("next_pane", ("tab",), "Next pane"),
    Action("previous_pane", ("shift+tab",), "Previous pane"),
    Action("cancel", ("escape",), "Unselect, or go back"),
)

GLOBAL = tuple(action for group in GLOBAL_GROUPS.values() for action in group)


def view_actions(view: str) -> tuple[Action, ...]:
    actions: tuple[Action, ...] = import_module(f"hookline.player.ui.{view}.actions").ACTIONS
    return actions


def all_actions() -> dict[str, Action]:
    """By full name: `pause` for one that works everywhere, `song.split` for a view's own."""
    return {action.name: action for action in GLOBAL + CURSOR} | {
        f"{view}.{action.name}": action for view in VIEWS for action in view_actions(view)
    }
