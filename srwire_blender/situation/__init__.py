"""Observer, clock, camera and motions for one update. Writes nothing to the file."""
