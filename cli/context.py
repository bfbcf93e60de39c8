"""What every command is handed. Each part loads on first use, so quick commands stay quick."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from hookline.common.text import printable

if TYPE_CHECKING:
    from hookline.cli.settings import Settings
    from hookline.library.library import Library


class Home(NamedTuple):
    """The folders of Hookline's own files. As a dataclass it would cost each `ctl` call 5 ms."""

    config: Path
    data: Path
    logs: Path

    @classmethod
    def locate(cls) -> "Home":
        """Use HOOKLINE_HOME for everything, or else the platform's usual folders. None is made."""
        if chosen := os.environ.get("HOOKLINE_HOME"):
            folder = Path(chosen).expanduser().absolute()
            return cls(folder, folder, folder)
        from platformdirs import PlatformDirs

        usual = PlatformDirs("hookline", appauthor=False)
        return cls(usual.user_config_path, usual.user_data_path, usual.user_log_path)

    @property
    def settings(self) -> Path:
        return self.config / "settings.toml"

    @property
    def database(self) -> Path:
        return self.data / "library.db"

    @property
    def demos(self) -> Path:
        return self.data / "demos"

    @property
    def log(self) -> Path:
        return self.logs / "hookline.log"


class Context:
    def __init__(self, home: Home) -> None:
        self.home = home
        self._stop_log: Callable[[], None] = lambda: None

    @cached_property
    def settings(self) -> "Settings":
        from hookline.cli.settings import read_settings

        return read_settings(self.home.settings)

    @cached_property
    def library(self) -> "Library":
        from hookline.common.paths import make_private
        from hookline.library.library import Library

        for older in ("", ".1"):  # earlier releases let anyone read the log
            make_private(Path(f"{self.home.log}{older}"))
        return Library.open(self.home.database, self.say)

    def say(self, *messages: object) -> None:
        """Print each as one harmless line on standard error. An empty one is left out."""
        for message in filter(None, messages):
            print(f"hookline: {printable(message)}", file=sys.stderr, flush=True)

    def start_log(self) -> None:
        """Send warnings, ours and our libraries', to the log file and away from the terminal."""
        from hookline.cli.log import start_log

        self._stop_log()
        self._stop_log = start_log(self.home.log)

    def report_fault(self, error: Exception) -> None:
        """Report what nobody foresaw: a bug, or stored values that were damaged unnoticed."""
        import logging

        self.start_log()
        logging.getLogger(__name__).error("the command failed", exc_info=error)
        self._stop_log()
        with suppress(OSError):
            self.say(
                f"something went wrong ({repr(error)[:200]}). {self.home.log} has the details, "
                "and `hookline doctor` checks the library."
            )

    def close(self) -> None:
        self._stop_log()
        if "library" in vars(self):
            self.library.close()
