"""The helpers that carry light between rest frames. No scene holds them; one Empty instances them all."""
