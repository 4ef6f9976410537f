"""Wires as line drawings: with outlines, and without their hidden lines."""
