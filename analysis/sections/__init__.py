"""Section finders: a Sound and its Rhythm in, labelled sections out."""
