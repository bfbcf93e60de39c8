"""Chord recognisers: a Sound and its Rhythm in, a Harmony out."""
