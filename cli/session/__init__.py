"""The running player, which `play` and `previews` start."""
