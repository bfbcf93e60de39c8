"""What `ctl` can ask. Light to import: a hotkey waits for it."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from hookline.common.errors import UsageError


class Choice(NamedTuple):
    """It names the tracks that `play` and `add` take: by a query's words, or absolute paths."""

    query: Sequence[str] = ()
    paths: Sequence[str] = ()
    folders: Sequence[str] = ()  # they join the library, and play only where no path does
    previews: dict[str, Any] | None = None  # what `hookline previews` hands over


class Amount(NamedTuple):
    value: float
    relative: bool  # it had a sign

    def applied_to(self, present: float) -> float:
        return present + self.value if self.relative else self.value


def _amount(text: str) -> Amount:
    match = re.fullmatch(r"([-+]?)(\d{1,6}(?:[.,]\d+)?)%?", text)
    if not match:
        raise ValueError(text)
    return Amount(float(match[1] + match[2].replace(",", ".")), bool(match[1]))


def _time(text: str) -> Amount:
    match = re.fullmatch(r"([-+]?)((?:\d{1,6}:){0,2}\d{1,6}(?:[.,]\d+)?)", text)
    if not match:
        raise ValueError(text)
    fields = reversed(match[2].replace(",", ".").split(":"))
    seconds = sum(float(field) * 60**place for place, field in enumerate(fields))
    return Amount(-seconds if match[1] == "-" else seconds, bool(match[1]))


def _stars(text: str) -> int | None:
    if not re.fullmatch(r"[0-5]|none", text):
        raise ValueError(text)
    return None if text == "none" else int(text)


class CtlCommand(NamedTuple):
    summary: str
    takes: str = ""  # the value's forms, for the help; with no `parse`, its choices
    parse: Callable[[str], Any] | None = None


CHOOSING = ("play", "add")  # they may be given a Choice
COMMANDS = {
    "status": CtlCommand("Print what is playing; with --json, all about it."),
    "play": CtlCommand("Play these tracks, or go on playing.", "[QUERY|PATH...|-]"),
    "add": CtlCommand("Add to the queue; - reads paths.", "QUERY|PATH...|-"),
    "queue": CtlCommand("Print the queue."),
    "pause": CtlCommand("Pause."),
    "toggle": CtlCommand("Pause or play."),
    "stop": CtlCommand("Stop."),
    "next": CtlCommand("Go to the next track."),
    "previous": CtlCommand("Go to the previous track."),
    "chorus": CtlCommand("Jump to the next chorus."),
    "previous-chorus": CtlCommand("Jump to the previous chorus."),
    "next-section": CtlCommand("Jump to the next section."),
    "previous-section": CtlCommand("Jump to the previous section."),
    "loop": CtlCommand("Loop the section, or stop looping."),
    "seek": CtlCommand("Go to a time, or forward or back.", "1:30|+10|-10", _time),
    "volume": CtlCommand("Set the volume, from 0 to 100.", "80|+5|-5", _amount),
    "speed": CtlCommand("Set the speed, from 50 to 150%.", "75|+5|-5", _amount),
    "mode": CtlCommand("Set the listening mode.", "whole|no-intros|choruses|short"),
    "repeat": CtlCommand("Set what repeats.", "off|all|one"),
    "shuffle": CtlCommand("Shuffle tracks or whole albums, or don't.", "on|albums|off"),
    "stop-after": CtlCommand("Stop when this track ends, or don't.", "on|off"),
    "rate": CtlCommand("Rate the track, from 0 to 5 stars.", "0|1|2|3|4|5|none", _stars),
    "mark": CtlCommand("Mark the track, as when sorting previews.", "keep|reject|none"),
    "chorus-here": CtlCommand("Correct: a chorus starts here, and in each repeat."),
    "not-chorus": CtlCommand("Correct: this is not the chorus; try the next likeliest."),
    "quit": CtlCommand("Close the player."),
}


def parse_value(name: str, text: Any) -> Any:
    """Return the command's value. Raises UsageError for an unknown command or an unfit value."""
    if name not in COMMANDS:
        raise UsageError(f"the player has no command {name!r}; see `hookline ctl --help`")
    command = COMMANDS[name]
    forms = command.takes.split("|")
    if name in CHOOSING and (text or name == "play"):
        return text and Choice(*text)
    if not command.takes:
        if text is not None:
            raise UsageError(f"`ctl {name}` takes no value")
        return None
    if text in forms and not command.parse:
        return text
    if text is not None and command.parse:
        try:
            return command.parse(text)
        except ValueError:
            pass
    wanted = f"{'a value like ' if command.parse else ''}{', '.join(forms[:-1])} or {forms[-1]}"
    raise UsageError(f"`ctl {name}` takes {wanted}" + (f", not {text!r}" if text else ""))
