"""Faults that a user can mend. Each message is one line: the thing, the cause, the way out."""


class HooklineError(Exception):
    """Its message is shown to the user as it is, never as a traceback."""


class AudioError(HooklineError):
    """A file that is missing, unreadable, not audio, or too long to analyse."""


class UnreadableError(AudioError):
    """The system refused a read, as when a drive is pulled out. The file may well be sound."""


class UsageError(HooklineError):
    """A wrong call, such as a mistyped query or setting. Commands exit with status 2."""


class FileError(HooklineError):
    """A file that cannot be read, understood or written."""


class TargetExistsError(FileError):
    """Writing would replace a file, and the user has not asked for that."""


class LibraryError(HooklineError):
    """The database can't be opened or written, or lacks what was asked for."""


def cause_of(error: Exception) -> str:
    """Return the system's words for a fault, such as "permission denied"."""
    return (getattr(error, "strerror", None) or str(error)).lower()


def explain(fault: Exception) -> str:
    """Return the line for a user. That of an OSError names its file, and not its number."""
    if isinstance(fault, OSError) and fault.strerror:
        return f"{fault.filename}: {fault.strerror}" if fault.filename else fault.strerror
    return str(fault)
