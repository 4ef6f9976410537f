"""The tutorial as simulated mouse and key events. `window_walk.py` runs this inside Blender.

Buttons are found as a person finds them, by moving the pointer over the sidebar, so the walk does
not depend on a version's layout. Each step is a generator that yields to let Blender handle events.
"""

import os
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path

import bpy
from bpy.types import Area, Region

FOLDER = Path(sys.argv[-1])
WINDOW = bpy.context.window_manager.windows[0]
Steps = Iterator[None]


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def region(kind: str) -> tuple[Area, Region]:
    area = next(each for each in WINDOW.screen.areas if each.type == "VIEW_3D")
    return area, next(each for each in area.regions if each.type == kind)


def until(condition: Callable[[], bool], what: str, seconds: float = 60) -> Steps:
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, f"never happened: {what}"
        yield
    say(f"ok: {what}")


def rest(seconds: float = 0.3) -> Steps:
    end = time.monotonic() + seconds
    for _ in range(3):
        yield
    while time.monotonic() < end:
        yield


def press(key: str, x: int, y: int, **modifiers: bool) -> Steps:
    WINDOW.event_simulate("MOUSEMOVE", "NOTHING", x=x, y=y)
    yield from rest(0.1)
    for value in ("PRESS", "RELEASE"):
        WINDOW.event_simulate(key, value, x=x, y=y, **modifiers)
        yield
    yield from rest()


def press_in_viewport(key: str, **modifiers: bool) -> Steps:
    main = region("WINDOW")[1]
    yield from press(key, main.x + main.width // 3, main.y + main.height // 2, **modifiers)


def under_pointer() -> str:
    """The Python for the operator or property under the pointer."""
    area, sidebar = region("UI")
    with bpy.context.temp_override(window=WINDOW, area=area, region=sidebar):
        for copy in (bpy.ops.ui.copy_python_command_button, bpy.ops.ui.copy_data_path_button):
            if copy.poll() and copy() == {"FINISHED"}:
                return bpy.context.window_manager.clipboard
    return ""


def click(words: str, across: float = 0.25) -> Steps:
    """Click the sidebar's first button whose Python holds `words`."""
    sidebar = region("UI")[1]
    x = sidebar.x + int(sidebar.width * across)
    for y in range(sidebar.y + sidebar.height - 20, sidebar.y, -14):
        WINDOW.event_simulate("MOUSEMOVE", "NOTHING", x=x, y=y)
        yield
        yield
        if words in under_pointer():
            yield from press("LEFTMOUSE", x, y)
            return
    raise AssertionError(f"no button for {words}")


def show_panels(*labels: str) -> Steps:
    """Leave only these panels in the tab, open, so that no button is scrolled out of reach."""
    for panel in PANELS:
        if panel.is_registered:
            bpy.utils.unregister_class(panel)
        if panel.bl_label in labels:
            panel.bl_options, panel.bl_idname = set(), panel.bl_idname + "x"
            bpy.utils.register_class(panel)
    yield from rest()


def shape() -> list[float]:
    return [value for point in bpy.data.objects["Cube Wire"].data.points for value in point.position]


def render_animation(run: int) -> Steps:
    scene, folder = WINDOW.scene, FOLDER / f"run{run}"
    scene.render.filepath = f"{folder}/"
    yield from press_in_viewport("F12", ctrl=True)
    yield from until(
        lambda: len(list(folder.glob("*.png"))) == 100 and not bpy.app.is_job_running("RENDER"),
        f"100 frames, run {run}",
        500,
    )
    pictures = [bpy.data.images.load(str(folder / name)).pixels[:] for name in ("0001.png", "0100.png")]
    assert max(abs(a - b) for a, b in zip(*pictures, strict=True)) > 0.2, "the frames are all alike"


def walk() -> Steps:
    yield from rest(1)
    yield from press_in_viewport("ESC")  # The splash screen.
    yield from press_in_viewport("N")
    yield from rest(1)
    region("UI")[1].active_panel_category = "srwire"
    yield from press_in_viewport("NUMPAD_0")

    yield from click("srwire.convert(")
    yield from until(lambda: "Cube Wire" in bpy.data.objects, "Convert")
    yield from press_in_viewport("Z", ctrl=True)
    yield from until(lambda: "Cube Wire" not in bpy.data.objects and bpy.data.objects["Cube"].visible_get(), "Undo")
    yield from press_in_viewport("Z", ctrl=True, shift=True)
    yield from until(lambda: "Cube Wire" in bpy.data.objects, "Redo")

    before = shape()
    yield from press_in_viewport("SPACE")
    yield from until(lambda: WINDOW.scene.frame_current > 10 and shape() != before, "Play")
    yield from press_in_viewport("SPACE")
    before = bpy.data.objects["Rest Frame"].srwire.sync_time
    yield from click("srwire.appear_here")
    yield from until(lambda: bpy.data.objects["Rest Frame"].srwire.sync_time > before, "Appear Here Now")
    before = shape()
    yield from click("srwire.view", across=0.7)
    yield from until(lambda: WINDOW.scene.srwire.view == "MEASURED" and shape() != before, "Measured")
    yield from click("srwire.view")

    yield from show_panels("Look", "Teaching")
    yield from click("srwire.follow")
    yield from until(lambda: len(WINDOW.scene.camera.constraints) > 0, "Follow with Camera")
    yield from click("srwire.caption", across=0.1)
    yield from until(lambda: "Caption" in bpy.data.objects, "Caption")
    yield from click("srwire.set_look")
    yield from until(lambda: WINDOW.scene.view_settings.view_transform == "Standard", "White Paper")
    region("UI")[0].spaces.active.shading.type = "SOLID"
    yield from show_panels(*(panel.bl_label for panel in PANELS))  # Drawing any of them must not fail.

    scene = WINDOW.scene
    scene.render.engine, scene.render.resolution_percentage, scene.frame_end = "CYCLES", 8, 100
    scene.cycles.samples, scene.cycles.use_denoising = 2, False
    bpy.context.preferences.view.render_display_type = "NONE"
    for run in (1, 2, 3):
        yield from render_animation(run)

    yield from show_panels("Wire or Solid")
    yield from click("srwire.restore", across=0.7)
    yield from until(lambda: "Cube Wire" not in bpy.data.objects and bpy.data.objects["Cube"].visible_get(), "Restore")


def tick() -> float:
    try:
        next(WALK)
    except StopIteration:
        (FOLDER / "walked").touch()
        os._exit(0)
    except Exception:
        traceback.print_exc()
        os._exit(1)
    return 0.01


PANELS = [each for each in sys.modules["bl_ext.user_default.srwire.addon"].CLASSES if issubclass(each, bpy.types.Panel)]
WALK = walk()
bpy.app.timers.register(tick, persistent=True)
