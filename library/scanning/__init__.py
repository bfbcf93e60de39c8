"""Turns folders and files into tracks of the library."""
