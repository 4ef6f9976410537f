"""An object apart from its datablocks: its geometry as arrays, its settings, and what shaders can ask of it."""
