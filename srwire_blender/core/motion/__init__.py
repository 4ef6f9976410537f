"""The kinds of motion, and for each the solver that finds where its points appear."""
