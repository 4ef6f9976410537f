"""What the panels, gizmos and overlay cost: `blender --factory-startup --python benchmarks/drawing.py`.

It needs a window. All of srwire's Python that a redraw runs is counted, with the profiler's own cost on top.
"""

import cProfile
import os
import pstats
import sys
import time
from collections.abc import Generator, Iterator
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Area

sys.path.insert(0, str(Path(__file__).parent))

from common import add, api, fresh_scene, next_frame, report, seconds

from srwire_blender import addon

ROUNDS = 15


def build(results: int, rest_frames: int) -> None:
    mesh = api.add_primitive("CUBOID", 0.2).data
    sources = [add(mesh) for _ in range(results)]
    for source, place in zip(sources, np.random.default_rng(0).uniform(-3, 3, (results, 3)), strict=True):
        source.location = place
    for index in range(rest_frames):
        rest = api.add_rest_frame((0.5 + 0.4 * index / rest_frames, 0, 0))
        made = api.convert(sources[index::rest_frames], rest)[0]
    bpy.context.view_layer.objects.active = made[0]
    made[0].select_set(True)


def redraw(area: Area) -> Generator[None, None, tuple[float, float]]:
    """The seconds that one redraw spends in what Blender calls of srwire's interface, and in all."""
    profile = cProfile.Profile()
    area.tag_redraw()
    start = time.perf_counter()
    profile.enable()
    yield
    profile.disable()
    whole = time.perf_counter() - start
    calls = pstats.Stats(profile).stats
    if not any(name == "draw_item" for _, _, name in calls):
        raise ValueError("The sidebar was not drawn")
    own = (total for (file, _, _), (*_, total, callers) in calls.items() if "srwire_blender" in file and not callers)
    return sum(own), whole


def measure(results: int, rest_frames: int) -> Iterator[None]:
    """It yields where Blender has to lay out its window."""
    fresh_scene()
    yield
    build(results, rest_frames)
    area = next(each for each in bpy.context.window_manager.windows[0].screen.areas if each.type == "VIEW_3D")
    area.spaces.active.show_region_ui = True
    yield from [None] * 20
    next(each for each in area.regions if each.type == "UI").active_panel_category = "srwire"
    for state in ("still", "playing"):
        rounds = []
        for _ in range(ROUNDS):
            change = seconds(next_frame) if state == "playing" else 0
            own, whole = yield from redraw(area)
            rounds.append((own, whole + change))
        own, whole = np.median(rounds, axis=0)
        report(f"{results} results in {rest_frames} rest frames, {state}", own, against=("the whole frame", whole))


def tick() -> float:
    try:
        next(STEPS)
    except StopIteration:
        os._exit(0)
    except Exception:
        sys.excepthook(*sys.exc_info())
        os._exit(1)
    return 0.0


for panel in addon.CLASSES:
    if "DEFAULT_CLOSED" in getattr(panel, "bl_options", ()):
        panel.bl_options = set()
STEPS = (step for case in ((1, 1), (1000, 1), (1000, 100)) for step in measure(*case))
bpy.app.timers.register(tick, first_interval=1, persistent=True)
