"""Putting the file in order after any edit. Reads and writes original data, and nothing if all is well."""
