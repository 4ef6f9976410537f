"""Flat drawings in front of the camera: caption, legend and diagrams."""
