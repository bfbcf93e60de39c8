"""Listening: sound in playback, the screen in ui."""
