"""The camera's view as a flat drawing, and that as SVG or PDF."""
