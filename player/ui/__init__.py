"""The Textual screen. Knows no SQL and does no signal processing."""
