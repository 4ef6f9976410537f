"""Shader node trees from formulas. Writing one again only sets the numbers that have changed."""
