"""Simulated mouse and key events for `window_steps.py`.

Buttons are found as a person finds them, by moving the pointer over a panel, so the walk does not depend on a
version's layout. Each action is a generator that yields to let Blender handle events.
"""

import itertools
import sys
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from pathlib import Path

import bpy
from bpy.types import Area, Region, Window

FOLDER = Path(__file__).parent
Steps = Iterator[None]
Place = tuple[int, int]
_serial = itertools.count()
#: A key that types a number must bring its character.
DIGITS = {"THREE": "3"}


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def window() -> Window:
    return bpy.context.window_manager.windows[0]


def region(kind: str, editor: str = "VIEW_3D") -> tuple[Area, Region]:
    area = next(each for each in window().screen.areas if each.type == editor)
    return area, next(each for each in area.regions if each.type == kind)


def until(condition: Callable[[], object], what: str, seconds: float = 120) -> Steps:
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, f"never happened: {what}"
        yield
    say(f"ok: {what}")


def rest(seconds: float = 0.3) -> Steps:
    for _ in range(3):
        yield
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        yield


def screenshot(name: str, settling: float = 3) -> Steps:
    yield from move(*in_viewport(0.05, 0.05))
    yield from screenshot_as_it_is(name, settling)


def screenshot_as_it_is(name: str, settling: float = 1) -> Steps:
    yield from rest(settling)
    while bpy.app.is_job_running("SHADER_COMPILATION"):
        yield from rest(settling)
    say(f"screenshot: {name}")
    while not (FOLDER / f"{name}.taken").exists():
        yield


def move(x: int, y: int, target: Window | None = None) -> Steps:
    (target or window()).event_simulate("MOUSEMOVE", "NOTHING", x=x, y=y)
    yield
    yield


def press(key: str, x: int, y: int, target: Window | None = None, **modifiers: bool) -> Steps:
    yield from move(x, y, target)
    yield from rest(0.1)
    typed = {"unicode": DIGITS[key]} if key in DIGITS else {}
    (target or window()).event_simulate(key, "PRESS", x=x, y=y, **typed, **modifiers)
    (target or window()).event_simulate(key, "RELEASE", x=x, y=y, **modifiers)
    yield from rest()


def drag(start: Place, end: Place) -> Steps:
    yield from move(start[0] + 1, start[1])
    yield from move(*start)
    yield from rest()
    window().event_simulate("LEFTMOUSE", "PRESS", x=start[0], y=start[1])
    for step in (1, 2, 3, 4):
        yield from move(*(a + (b - a) * step // 4 for a, b in zip(start, end, strict=True)))
    window().event_simulate("LEFTMOUSE", "RELEASE", x=end[0], y=end[1])
    yield from rest()


def in_viewport(across: float = 0.33, up: float = 0.5) -> Place:
    main = region("WINDOW")[1]
    return main.x + int(main.width * across), main.y + int(main.height * up)


def press_in_viewport(key: str, **modifiers: bool) -> Steps:
    yield from press(key, *in_viewport(), **modifiers)


def _under_pointer(area: Area, part: Region) -> str:
    """The Python for the operator or property under the pointer, also in a menu that has opened from `part`."""
    with bpy.context.temp_override(window=window(), area=area, region=part):
        for copy in (bpy.ops.ui.copy_python_command_button, bpy.ops.ui.copy_data_path_button):
            if copy.poll() and copy() == {"FINISHED"}:
                return bpy.context.window_manager.clipboard
    return ""


def search(words: str, places: Iterable[Place], area: Area, part: Region) -> Generator[None, None, Place]:
    """The first of these places with a button whose Python holds `words`."""
    for place in places:
        yield from move(*place)
        if words in _under_pointer(area, part):
            return place
    raise AssertionError(f"no button for {words}")


def find(words: str, across: float = 0.25, editor: str = "VIEW_3D") -> Generator[None, None, Place]:
    """In the sidebar, or in another editor's main region."""
    area, part = region("UI" if editor == "VIEW_3D" else "WINDOW", editor)
    column = ((part.x + int(part.width * across), y) for y in range(part.y + part.height - 12, part.y, -14))
    return (yield from search(words, column, area, part))


def click(words: str, across: float = 0.25) -> Steps:
    yield from press("LEFTMOUSE", *(yield from find(words, across)))


def confirm_file(name: str) -> Steps:
    """Click the file browser's main button, for a file in the walk's folder."""
    windows = bpy.context.window_manager.windows
    yield from until(lambda: windows[-1].screen.areas[0].type == "FILE_BROWSER", "the file browser opens")
    browser = windows[-1]
    yield from rest(1)
    params = browser.screen.areas[0].spaces.active.params
    params.directory, params.filename = bytes(FOLDER) + b"/", name
    yield from rest(1)
    yield from press("LEFTMOUSE", browser.width - 70, 22, browser)


def show_panels(*labels: str) -> Steps:
    """Leave only these panels in the tab, open, so that no button is scrolled out of reach. None means all."""
    classes = sys.modules["bl_ext.user_default.srwire.addon"].CLASSES
    for panel in (each for each in classes if getattr(each, "bl_category", "") == "srwire"):
        if panel.is_registered:
            bpy.utils.unregister_class(panel)
        if panel.bl_label in labels or not labels:
            panel.bl_options, panel.bl_idname = set(), f"SRWIRE_PT_walk_{next(_serial)}"
            bpy.utils.register_class(panel)
    yield from rest()
    yield from open_tab()


def open_tab() -> Steps:
    if not region("UI")[0].spaces.active.show_region_ui:
        yield from press_in_viewport("N")
    yield from rest(1)
    region("UI")[1].active_panel_category = "srwire"
    yield from rest()
