"""Pointing what refers to a source at its results, and back again."""
