"""Figures on the structure of any selection of tracks; `report.statistics` makes them all."""
