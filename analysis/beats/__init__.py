"""Beat trackers: a Sound in, a Rhythm out."""
