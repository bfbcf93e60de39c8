"""Faults that the screen reports in a notice, and outlives."""

from hookline.common.errors import HooklineError

FAULTS = (HooklineError, OSError)


def explain(fault: Exception) -> str:
    if isinstance(fault, OSError) and fault.strerror:
        return f"{fault.filename}: {fault.strerror}" if fault.filename else fault.strerror
    return str(fault)
