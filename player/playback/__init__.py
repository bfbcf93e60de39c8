"""Cues, the mixer and the outputs. Knows no screen."""
