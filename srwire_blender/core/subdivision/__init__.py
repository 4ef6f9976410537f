"""Cutting edges and triangles until their bends are too small to see."""
