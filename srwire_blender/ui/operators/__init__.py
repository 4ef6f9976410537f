"""Buttons: each asks `tools` or `api` for the work."""
