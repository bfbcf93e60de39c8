"""Tracks and their analyses as plain tables, for spreadsheets and SQL."""
