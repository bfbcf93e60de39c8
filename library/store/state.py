"""What the player remembers from one run to the next."""

import json
from typing import Any

from hookline.library.store.database import Database

SAVED_PLAYER = "player"
QUEUED = f"SELECT atom FROM state, json_each(state.value, '$.queue') WHERE name = '{SAVED_PLAYER}'"


class SavedState:
    """The state is a set of named JSON values, such as the queue, the position and the view."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, name: str, default: Any = None) -> Any:
        found = self._database.column("SELECT value FROM state WHERE name = ?", name)
        return json.loads(found[0]) if found else default

    def set(self, name: str, value: Any) -> None:
        with self._database.write() as db:
            db.execute("REPLACE INTO state VALUES (?, ?)", [name, json.dumps(value)])
