"""Arrays in, Blender data out. Never reads a source."""
