"""What each format version adds. Once released, its statements never change.

Paths are bytes, as the system gives them: not every name is UTF-8. `audio` names a sound, and
recordings.py says what hangs on it. The derived tables are in index.py, and the later fields of
a track in track.py.

A version only adds. A player of an earlier release may still have the library open, and it takes
a table or a column that has gone for damage.
"""

VERSION_1 = (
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
    # Files that hold no audio are noted, so that a rescan need not open them again.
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

VERSION_2 = (
    """CREATE TABLE listening (
        id INTEGER PRIMARY KEY,
        audio TEXT NOT NULL UNIQUE,
        rating INTEGER,
        rated INTEGER NOT NULL DEFAULT 0,      -- by the user, so that a tag no longer counts
        tag_plays INTEGER NOT NULL DEFAULT 0,  -- from before our own
        plays INTEGER NOT NULL DEFAULT 0,      -- these three sum up `history`
        skips INTEGER NOT NULL DEFAULT 0,
        last_played INTEGER,
        previewed INTEGER,
        mark TEXT NOT NULL DEFAULT '',
        capo INTEGER NOT NULL DEFAULT 0,
        transposition INTEGER NOT NULL DEFAULT 0
    )""",
    """CREATE TABLE history (
        time INTEGER NOT NULL,  -- milliseconds since 1970
        recording INTEGER NOT NULL REFERENCES listening,
        skipped INTEGER NOT NULL,
        track INTEGER,  -- which copy of the recording it was, if known
        PRIMARY KEY (time, recording)
    ) WITHOUT ROWID""",
    """CREATE TRIGGER history_totals AFTER INSERT ON history BEGIN
        UPDATE listening SET plays = plays + 1 - new.skipped, skips = skips + new.skipped,
            last_played = iif(new.skipped OR last_played > new.time / 1000,
                last_played, new.time / 1000)
        WHERE id = new.recording;
    END""",
    "CREATE VIRTUAL TABLE lyrics USING fts5 (words, tokenize = ascii)",  # its rowid is the track's
    "CREATE INDEX tracks_by_album ON tracks (album_id)",
    "INSERT INTO counters VALUES ('text', 0), ('index', 0), ('unindexed', 0)",
    "DROP TABLE IF EXISTS text_revision",
    # The next scan reads every file again, for the new tags. The audio keeps its analyses.
    "UPDATE tracks SET stamp = ''",
    "DELETE FROM skipped",
)

VERSION_3 = (
    """CREATE TABLE sounds (
        audio TEXT PRIMARY KEY,
        recording INTEGER REFERENCES listening,  -- NULL until a person gives it something
        shift REAL NOT NULL DEFAULT 0,           -- seconds that it runs behind its recording
        fingerprint BLOB
    )""",
    "CREATE INDEX sounds_by_recording ON sounds (recording) WHERE recording IS NOT NULL",
    "INSERT INTO sounds (audio, recording) SELECT audio, id FROM listening",
    # These are triggers, so that what an older player still writes gets its owner too.
    """CREATE TRIGGER recording_has_a_sound AFTER INSERT ON listening BEGIN
        INSERT INTO sounds (audio, recording) VALUES (new.audio, new.id)
        ON CONFLICT (audio) DO UPDATE SET recording = coalesce(recording, new.id);
    END""",
    """CREATE TRIGGER correction_has_a_recording AFTER INSERT ON corrections BEGIN
        INSERT INTO listening (audio) SELECT new.audio
        WHERE (SELECT recording FROM sounds WHERE audio = new.audio) IS NULL;
    END""",
    "INSERT OR IGNORE INTO listening (audio) SELECT audio FROM corrections ORDER BY id",
    "CREATE INDEX history_by_recording ON history (recording)",
    "ALTER TABLE listening ADD COLUMN left_at REAL NOT NULL DEFAULT 0",
    # This names the track that its data was meant for, until that is heard: see listening.py.
    "ALTER TABLE listening ADD COLUMN track INTEGER",
    """UPDATE listening SET track =
        (SELECT iif(count(*) = 1, id, -1) FROM tracks WHERE audio = listening.audio)""",
    "CREATE INDEX listening_by_track ON listening (track) WHERE track IS NOT NULL",
    # These are the sound that an analysis last heard in the track, and its file's stamp then.
    "ALTER TABLE tracks ADD COLUMN heard TEXT NOT NULL DEFAULT ''",
    "ALTER TABLE tracks ADD COLUMN heard_stamp TEXT NOT NULL DEFAULT ''",
    "ALTER TABLE tracks ADD COLUMN tag_rating INTEGER",
    "ALTER TABLE tracks ADD COLUMN tag_plays INTEGER",
    # These tracks have left the library, and their recording or playlist entries wait for them.
    """CREATE TABLE former_tracks (
        id INTEGER PRIMARY KEY,
        audio TEXT NOT NULL,
        path BLOB NOT NULL,
        part INTEGER NOT NULL,
        title TEXT NOT NULL,
        artist TEXT NOT NULL,
        album TEXT NOT NULL,
        duration REAL NOT NULL,
        revision INTEGER NOT NULL
    )""",
    "CREATE INDEX former_tracks_by_audio ON former_tracks (audio)",
    # Version 2 dropped the track of a file that it cut. The next scan looks for the pieces.
    """INSERT INTO former_tracks SELECT NULL, audio, x'', 0, '', '', '', 0, 1 FROM listening
        WHERE audio NOT IN (SELECT audio FROM tracks)""",
    """CREATE TABLE former_entries (
        playlist INTEGER NOT NULL REFERENCES playlists ON DELETE CASCADE,
        position INTEGER NOT NULL,
        track INTEGER NOT NULL REFERENCES former_tracks ON DELETE CASCADE,
        start REAL,
        "end" REAL,
        length REAL
    )""",
    "CREATE INDEX former_entries_by_playlist ON former_entries (playlist, position)",
    "CREATE INDEX former_entries_by_track ON former_entries (track)",
    # A queue may still name a track that has passed on its data and gone.
    """CREATE TABLE heirs (
        id INTEGER PRIMARY KEY,
        heir INTEGER NOT NULL REFERENCES tracks ON DELETE CASCADE
    )""",
    "CREATE INDEX heirs_by_heir ON heirs (heir)",
    "INSERT INTO counters VALUES ('carried', 0)",
    """CREATE TABLE lyric_lines (
        id INTEGER PRIMARY KEY REFERENCES tracks ON DELETE CASCADE,
        lines TEXT NOT NULL  -- JSON, on the track's clock
    )""",
    "CREATE TABLE text_revision AS SELECT 0 AS value",  # version 1 reads it, and 2 dropped it
)
