"""The Library view: search, browse and playlists."""
