"""The Previews view."""
