"""Chorus previews: what to cut from each track, in which order, and saving the result."""
