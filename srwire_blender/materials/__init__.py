"""Everything about colour and shading: point colours, and shader and compositor nodes."""
