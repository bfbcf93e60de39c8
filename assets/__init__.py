"""Trained models, demo songs and default settings."""
