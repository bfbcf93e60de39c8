"""The words of the now-playing panel: what plays, where it is, and which modes are on."""

from hookline.analysis.bars import Chart
from hookline.analysis.formats import song
from hookline.analysis.keys import Key
from hookline.analysis.labels import doubt_mark, section_runs, whole_sections
from hookline.analysis.notation import Notation
from hookline.analysis.result import NO_MUSIC, Analysis
from hookline.player.drawing.clock import clock
from hookline.player.navigation import next_passage, passage_at
from hookline.player.playback.state import Mode, State

SYMBOLS = {"playing": "▶", "paused": "‖", "stopped": "■", "waiting": "…"}
MODE_NAMES: dict[Mode, str] = {
    "whole": "whole songs",
    "no-intros": "no intros or outros",
    "choruses": "choruses only",
    "short": "short version",
}


def facts(
    analysis: Analysis | None, position: float | None = None, *, camelot: bool = False
) -> str:
    """Return words such as "E major · 92 BPM · 4/4", less what the track doesn't have."""
    if not analysis:
        return ""
    key = analysis.key if position is None else analysis.key_at(position)
    one_key = position is not None or not analysis.songs
    code = [Key.parse(key).camelot] if camelot and key and one_key else []
    return " · ".join([*code, *song.facts(analysis, position)])


def section_names(analysis: Analysis) -> list[str]:
    """Name each section, such as "Chorus 2 of 4", or "Bridge?" where the map has that doubt."""
    names = []
    for run, whole in zip(section_runs(analysis), whole_sections(analysis), strict=True):
        count = f" {run.number} of {run.total}" if run.numbered else ""
        names += [run.name + doubt_mark(analysis, whole) + count] * len(run.sections)
    return names


def bar_count(chart: Chart, index: int) -> str:
    part = chart.parts[chart.bars[index].part]
    counted = chart.metred and part.section.label not in NO_MUSIC
    return f"bar {index - part.run.start + 1} of {len(part.run)}" if counted else ""


def coming(analysis: Analysis, position: float) -> str:
    """Say when the chorus comes, such as "chorus in 0:12", unless it is on or was the last."""
    section = passage_at(analysis.sections, position)
    chorus = next_passage(analysis.choruses, position)
    if chorus and section and section.label != "chorus":
        return f"chorus in {clock(min(chorus.entry, chorus.start) - position + 0.999)}"
    return "" if analysis.choruses or analysis.kind == "speech" else "no chorus"


def modes(state: State, notation: Notation) -> list[str]:
    """Name whatever differs from plain listening, the most surprising first."""
    options, loop = state.options, state.loop
    flags = {
        "preview, then back": state.source == "audition",
        f"preview {(state.preview_index or 0) + 1:,} of {len(state.previews or ()):,}": (
            state.source == "previews"
        ),
        "stop after this track": options.stop_after,
        "counting in": state.counting_in,
        f"jumping to {clock(state.jump_to or 0)}": state.jump_to is not None,
        f"loop {clock(loop.start)}–{clock(loop.end)}" if loop else "": loop is not None,
        MODE_NAMES[options.mode]: options.mode != "whole",
        f"speed {options.speed:.0%}": options.speed != 1,
        f"chords {notation.transpose:+}": notation.transpose != 0,
        f"capo {notation.capo}": notation.capo != 0,
        f"volume {options.volume}" if options.volume else "muted": options.volume != 100,
        "album shuffle" if options.album_shuffle else "shuffle": options.shuffle,
        f"repeat {options.repeat}": options.repeat != "off",
        "on the bar": options.jump_on_bar,
        "beat-matched": options.beatmatch and state.source == "previews",
        "count-in": options.count_in,
    }
    return [name for name, on in flags.items() if on]
