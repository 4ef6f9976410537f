"""Keeping the interface's Python from interleaving with a render's.

While a panel or header is being drawn, Blender forbids writes to data, in all threads. If Python
switches to the render's thread just then, the update fails, and the ban may even stay for good.
So during a render, a thread keeps the interpreter until it has finished, and srwire's panels call no numpy.
"""

import sys
import time

import bpy

#: In seconds: longer than any drawing takes.
_SWITCH_INTERVAL = 2.0
_usual_interval: float | None = None


def render_starts() -> None:
    global _usual_interval
    if _usual_interval is None:
        _usual_interval = sys.getswitchinterval()
        sys.setswitchinterval(_SWITCH_INTERVAL)
        if not bpy.app.background:
            time.sleep(0.05)  # This call may itself have interrupted a drawing.


def render_ends() -> None:
    global _usual_interval
    if _usual_interval is not None:
        sys.setswitchinterval(_usual_interval)
        _usual_interval = None
