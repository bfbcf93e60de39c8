"""Audio in, Analysis out. The names in `__all__` are Hookline's whole Python API."""

from typing import TYPE_CHECKING, Any

from hookline.common.errors import AudioError, HooklineError

if TYPE_CHECKING:
    from hookline.analysis.engine import analyse, analyse_samples
    from hookline.analysis.intermediates import Features, SelfSimilarity
    from hookline.analysis.result import (
        Analysis,
        Chord,
        KeySpan,
        Loudness,
        Methods,
        Passage,
        Section,
        Span,
    )

__all__ = [
    "Analysis",
    "AudioError",
    "Chord",
    "Features",
    "HooklineError",
    "KeySpan",
    "Loudness",
    "Methods",
    "Passage",
    "Section",
    "SelfSimilarity",
    "Span",
    "analyse",
    "analyse_samples",
]


def __getattr__(name: str) -> Any:
    """Loads on first use, which keeps numpy out of every command's start-up."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib import import_module

    module = "engine" if name.startswith("analyse") else "result"
    module = "intermediates" if name in ("Features", "SelfSimilarity") else module
    return getattr(import_module(f"{__name__}.{module}"), name)
