"""Playing the timeline to record motions and shapes."""
