"""A record of every cycle, and its replay. All here is private; `hddc replay` is the way in."""
