"""Files that leave the add-on behind: SVG drawings and baked copies."""
