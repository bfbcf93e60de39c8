"""The one query language: `search` selects tracks, `browse` lists them by artist and so on."""
