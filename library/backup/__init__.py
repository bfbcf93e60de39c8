"""Corrections, playlists and listening data as text, and back."""
