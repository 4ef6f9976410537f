"""Keeping a scene up to date: handlers, upkeep and the update itself."""
