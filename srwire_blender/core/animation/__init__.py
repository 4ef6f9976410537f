"""Shapes that change: tables of their vertices over the rest frame's time, and how those are seen."""
