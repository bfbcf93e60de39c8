"""What plays and what comes next, as one immutable value. Pure: no lock, no disk, no sound.

A command is a function from the programme as it is `now` to the next one. It reads the library
only through `Programme.song`. Where that lacks a song, the Player fetches it and calls again.
"""
