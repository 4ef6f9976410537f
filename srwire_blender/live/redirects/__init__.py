"""Pointing what refers to a source at its results and back again, and naming what cannot be."""
