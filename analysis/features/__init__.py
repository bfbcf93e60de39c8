"""Audio in, the frames that the methods read out."""
