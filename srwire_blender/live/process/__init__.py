"""What srwire shares with all else that runs in Blender: handlers, preferences and the interpreter."""
