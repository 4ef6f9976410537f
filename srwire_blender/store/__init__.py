"""Finding srwire's objects, and what is kept on them or between updates. Knows no shape, observer or picture."""
