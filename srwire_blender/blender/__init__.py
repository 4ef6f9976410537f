"""Thin helpers over bpy that know nothing of relativity."""

import atexit
import typing

import bpy

# As a Python module, Blender 4.5 hangs at exit while anything still refers to it. The caches of `typing`
# outlive all modules, and reach bpy through the classes in annotations. They have no public way to be cleared.
if not bpy.app.binary_path:
    for clear_cache in getattr(typing, "_cleanups", ()):
        atexit.register(clear_cache)
