"""Cues to samples: reading, fades, gain, beat-matching and stretching. Exports use it too."""
