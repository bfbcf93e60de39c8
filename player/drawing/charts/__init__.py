"""Statistics as charts, for the terminal and for a web page."""
