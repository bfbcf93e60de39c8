"""The Queue view."""
