"""The shaders that carry light between rest frames. They repeat formulas of `core.light`."""
