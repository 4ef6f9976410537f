"""Making everyday edits, such as moving, joining or duplicating, do to srwire's objects what they do to any other."""
