"""Writing solids: their own surfaces, and their instances, whose parts and table wires use too."""
