"""From folders and files to tracks in the library."""
