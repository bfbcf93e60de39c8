"""The methods of Player, by subject."""
