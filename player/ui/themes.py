"""The screen's own colours. They are quiet, so that the sections' colours carry the meaning."""

from dataclasses import replace

from textual.theme import BUILTIN_THEMES, Theme


def _theme(name: str, paper: str, surface: str, panel: str, rule: str, **colours: str) -> Theme:
    return Theme(
        name,
        dark=name == "dark",
        background=paper,
        surface=surface,
        panel=panel,
        primary=colours["accent"],
        secondary=colours["quiet"],
        accent=colours["accent"],
        foreground=colours["ink"],
        warning=colours["accent"],
        error=colours["error"],
        luminosity_spread=0,
        variables={
            "rule": rule,
            "footer-background": surface,
            "footer-key-foreground": colours["accent"],
            "footer-description-foreground": colours["quiet"],
            "scrollbar": rule,
            "scrollbar-hover": colours["quiet"],
            "scrollbar-active": colours["quiet"],
            "scrollbar-background": paper,
            "scrollbar-background-hover": paper,
            "scrollbar-background-active": paper,
        },
    )


# The grounds are near enough to grey that a terminal of 256 colours shows them as greys.
DARK = _theme(
    "dark", "#15161b", "#202229", "#2d303b", "#3d4050",
    ink="#dfe1ea", quiet="#8d92a8", accent="#f5c26b", error="#ff7b86",
)  # fmt: skip
LIGHT = _theme(
    "light", "#fbfaf7", "#efeeeb", "#e3e1db", "#c9c5ba",
    ink="#22232b", quiet="#686b79", accent="#9a5b00", error="#c0243a",
)  # fmt: skip
_ANSI = BUILTIN_THEMES["ansi-dark"]
# This theme keeps the terminal's own background and palette, whatever they are.
TERMINAL = replace(
    _ANSI,
    name="terminal",
    primary="ansi_yellow",
    accent="ansi_yellow",
    secondary="ansi_default",
    variables=_ANSI.variables
    | {
        "rule": "ansi_bright_black",
        "footer-key-foreground": "ansi_yellow",
        "scrollbar": "ansi_bright_black",
        "scrollbar-background": "ansi_default",
        "input-cursor-text-style": "reverse",
    },
)
ALL = (DARK, LIGHT, TERMINAL)
