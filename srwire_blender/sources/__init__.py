"""Blender data in, rest shapes out. Never writes a result."""
