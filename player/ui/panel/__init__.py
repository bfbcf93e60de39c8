"""The now-playing panel, which is in sight under every view."""
