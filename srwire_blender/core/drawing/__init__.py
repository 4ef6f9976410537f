"""Line drawings: outlines, hidden lines, and smooth paths."""
