"""Statistics as plots, for the terminal and for a web page."""
