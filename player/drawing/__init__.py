"""Pictures of a song as Rich text, shared by the screen and the command line."""
