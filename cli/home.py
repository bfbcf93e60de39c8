"""Where Hookline keeps its own files. Nothing here creates a folder."""

import os
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, slots=True)
class Home:
    config: Path
    data: Path
    logs: Path

    @classmethod
    def locate(cls) -> "Home":
        """HOOKLINE_HOME for everything, or else the platform's usual folders."""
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
