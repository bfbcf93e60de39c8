"""Section finders: a Sound, its Rhythm and Harmony in, labelled sections out."""
