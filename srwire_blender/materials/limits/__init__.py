"""How much of what Cycles and EEVEE allow for one shader a material or world uses."""
