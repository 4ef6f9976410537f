"""Keeping the interface's Python from interleaving with a render's.

While a panel or header is being drawn, Blender forbids writes to data, in all threads. If Python
switches to the render's thread just then, the update fails, and the ban may even stay for good.
So during a render, a thread keeps the interpreter until it has finished, and srwire's panels call no numpy.
"""

import sys
import time

import bpy

#: In seconds: longer than any drawing takes.
_PATIENCE = 2.0
_usual: float | None = None


def render_starts() -> None:
    global _usual
    if _usual is None:
        _usual = sys.getswitchinterval()
        sys.setswitchinterval(_PATIENCE)
        if not bpy.app.background:
            time.sleep(0.05)  # This call may itself have interrupted a drawing.


def render_ends() -> None:
    global _usual
    if _usual is not None:
        sys.setswitchinterval(_usual)
        _usual = None
