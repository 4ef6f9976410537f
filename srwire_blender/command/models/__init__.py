"""Turning a bare model file into a finished scene."""
