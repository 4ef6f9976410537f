"""Reading a source frame after frame, for a recording of its shape."""
