"""What plays and what comes next, as one immutable value. Pure: no lock, no disk, no sound.

A command is a function from the programme as it is `now` to the next one. It reads the library
only through `Programme.songs`; a function beside it, named `..._needs`, says what must be there.
"""
