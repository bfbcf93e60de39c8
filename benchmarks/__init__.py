"""Makes the tables in docs/. Not installed."""
