"""Listing what Blender would draw for a hidden source, and the values of each instance."""
