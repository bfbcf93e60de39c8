"""Analyses and libraries as files for people and for other programs."""
