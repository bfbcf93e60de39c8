"""The SQLite library: tracks, their analyses, corrections, playlists and queries."""
