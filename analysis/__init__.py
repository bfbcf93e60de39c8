"""Audio in, Analysis out."""
