"""Corrections and playlists as text, and back."""
