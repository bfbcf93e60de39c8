"""The Statistics view."""
