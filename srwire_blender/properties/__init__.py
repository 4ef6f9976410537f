"""The settings that a file stores."""
