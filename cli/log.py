"""The log file."""

import logging
from collections.abc import Callable
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from hookline.common.paths import PRIVATE
from hookline.common.text import printable

LOG_SIZE = 1 << 20  # bytes, and as much again in one older file


class _QuietFile(RotatingFileHandler):
    """A full disk or a read-only folder loses the log, and nothing else."""

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):
            Path(self.baseFilename).parent.mkdir(parents=True, exist_ok=True)
            Path(self.baseFilename).touch(PRIVATE)
            super().emit(record)

    def rotate(self, source: str, dest: str) -> None:
        super().rotate(source, dest)
        Path(source).touch(PRIVATE)

    def handleError(self, record: logging.LogRecord) -> None:
        pass

    def format(self, record: logging.LogRecord) -> str:
        """People print the log, and a file's name may hold escape codes."""
        return "\n".join(map(printable, super().format(record).split("\n")))


def start_log(path: Path) -> Callable[[], None]:
    """Start logging, and return the way to stop. The file appears with its first entry."""
    handler = _QuietFile(path, "a", LOG_SIZE, backupCount=1, encoding="utf-8", delay=True)
    handler.setFormatter(logging.Formatter("%(asctime)s %(name)s: %(message)s"))
    logging.root.addHandler(handler)
    logging.captureWarnings(True)

    def stop() -> None:
        logging.captureWarnings(False)
        logging.root.removeHandler(handler)
        with suppress(OSError):
            handler.close()

    return stop
