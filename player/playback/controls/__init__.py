"""The controls of a Player, by subject. Each call of one runs as a transaction."""
