"""A song's words, and what they tell about its sections."""
