"""What srwire does to the 3D viewport, and draws in it."""
