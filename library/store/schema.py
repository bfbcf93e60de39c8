"""The tables of version 1. Later versions change them in migrations.py, never here.

Paths are bytes, as the system gives them: not every name is UTF-8. `audio` is the key of a
track's sound (see scanning/fingerprint.py), so what hangs on it outlives moves and retagging.
"""

TABLES = (
    "CREATE TABLE folders (path BLOB PRIMARY KEY) WITHOUT ROWID",
    # AUTOINCREMENT: a running player may still hold the id of a track that was forgotten.
    """CREATE TABLE tracks (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        path BLOB NOT NULL,
        part INTEGER NOT NULL DEFAULT 0,  -- its place in a cue sheet, or 0 for a whole file
        stamp TEXT NOT NULL DEFAULT '',   -- changes when the file or its cue sheet does
        inode INTEGER NOT NULL DEFAULT 0,
        audio TEXT NOT NULL,
        title TEXT NOT NULL,
        artist TEXT NOT NULL DEFAULT '',
        album TEXT NOT NULL DEFAULT '',
        album_artist TEXT NOT NULL DEFAULT '',
        genre TEXT NOT NULL DEFAULT '',
        year INTEGER,
        disc INTEGER,
        number INTEGER,
        duration REAL NOT NULL DEFAULT 0,
        start REAL NOT NULL DEFAULT 0,
        "end" REAL,
        replay_gain REAL,
        replay_peak REAL,
        status TEXT NOT NULL DEFAULT 'pending',
        error TEXT,
        added INTEGER NOT NULL DEFAULT (strftime('%s', 'now')),
        revision INTEGER NOT NULL DEFAULT 0
    )""",
    "CREATE INDEX tracks_by_path ON tracks (path, part)",
    "CREATE INDEX tracks_by_audio ON tracks (audio, status)",
    "CREATE INDEX tracks_by_inode ON tracks (inode)",
    "CREATE INDEX tracks_by_status ON tracks (status)",
    "CREATE INDEX tracks_by_revision ON tracks (revision)",
    "CREATE TABLE counters (name TEXT PRIMARY KEY, value INTEGER NOT NULL) WITHOUT ROWID",
    "INSERT INTO counters VALUES ('tracks', 0), ('playlists', 0)",
    # Files that hold no audio, so that a rescan need not open them again.
    "CREATE TABLE skipped (path BLOB PRIMARY KEY, stamp TEXT NOT NULL) WITHOUT ROWID",
    """CREATE TABLE analyses (
        audio TEXT PRIMARY KEY,
        version TEXT NOT NULL,
        chosen TEXT,  -- the methods as JSON, if the user asked for them by name
        data BLOB NOT NULL
    )""",
    "CREATE INDEX analysis_versions ON analyses (audio, version, chosen)",
    """CREATE TABLE failures (
        audio TEXT NOT NULL,
        version TEXT NOT NULL,
        attempts INTEGER NOT NULL,
        final INTEGER NOT NULL,
        reason TEXT NOT NULL,
        PRIMARY KEY (audio, version)
    ) WITHOUT ROWID""",
    """CREATE TABLE corrections (
        id INTEGER PRIMARY KEY,
        audio TEXT NOT NULL,
        edits TEXT NOT NULL  -- a JSON list: what one undo takes back
    )""",
    "CREATE INDEX corrections_by_audio ON corrections (audio)",
    """CREATE TABLE playlists (
        id INTEGER PRIMARY KEY,
        name TEXT NOT NULL UNIQUE,
        kind TEXT NOT NULL,
        query TEXT
    )""",
    """CREATE TABLE entries (
        playlist INTEGER NOT NULL REFERENCES playlists ON DELETE CASCADE,
        position INTEGER NOT NULL,
        track INTEGER NOT NULL REFERENCES tracks ON DELETE CASCADE,
        start REAL,
        "end" REAL,
        length REAL,
        PRIMARY KEY (playlist, position)
    ) WITHOUT ROWID""",
    "CREATE INDEX entries_by_track ON entries (track)",
    "CREATE TABLE state (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
)
