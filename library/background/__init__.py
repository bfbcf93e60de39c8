"""Analysis of library tracks in worker processes, while the rest of the program goes on."""
