"""The default section finder: networks that hear how a song repeats, and a decoder of form."""
