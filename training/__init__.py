"""Rebuilds the models in assets/. Not installed."""
