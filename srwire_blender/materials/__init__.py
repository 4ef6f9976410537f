"""Shader and compositor nodes."""
