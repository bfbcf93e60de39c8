"""What is read from disk: tags, cue sheets, lyrics, covers and playlist files."""
