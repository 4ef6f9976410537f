"""Thin helpers over bpy that know nothing of relativity."""
