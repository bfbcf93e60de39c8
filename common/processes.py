"""What our child processes have in common."""

import os
import subprocess
import sys
from typing import Any

# For Popen: in a group of its own, Ctrl-C doesn't reach a child. A session of its own would make
# Linux schedule it apart from the player, and niceness would count for nothing.
APART: dict[str, Any] = {"process_group": 0}
if sys.platform == "win32":
    APART = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}


def module_command(module: str, *arguments: object) -> list[str]:
    """-P: a stray .py file in the current folder must not be imported."""
    return [sys.executable, "-P", "-m", module, *map(str, arguments)]


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
