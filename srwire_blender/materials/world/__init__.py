"""Working copies of worlds, for a moving observer."""
