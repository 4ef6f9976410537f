"""The steps of the command line."""
