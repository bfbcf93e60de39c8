"""Audio in, the frames that the methods listen to out."""
