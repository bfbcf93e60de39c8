"""M3U, M3U8, PLS and XSPF files."""
