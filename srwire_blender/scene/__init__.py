"""Scene data: reading sources, rest frames and the observer, and writing results."""
