"""Writing solids: their own surfaces, and their instances."""
