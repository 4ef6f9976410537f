"""Deciding which instances an affine map can show, and which are bent for real."""
