"""Cues, the mixer and the device. Knows no screen."""
