"""What a new user does in the first ten minutes, by mouse. `window_walk.py` runs this inside Blender.

Each step starts from Blender's default file. Python only sets scenes up, keeps renders small, and checks.
"""

import importlib
import os
import sys
import traceback
from pathlib import Path
from types import ModuleType

import bpy
import numpy as np
from bpy.types import Object
from bpy_extras.view3d_utils import location_3d_to_region_2d

sys.path.insert(0, str(Path(__file__).parent))

from window_input import (
    FOLDER,
    Steps,
    click,
    confirm_file,
    drag,
    find,
    in_viewport,
    move,
    open_tab,
    press,
    press_in_viewport,
    region,
    rest,
    say,
    screenshot,
    screenshot_as_it_is,
    search,
    show_panels,
    until,
    window,
)


def module(name: str) -> ModuleType:
    return importlib.import_module(f"bl_ext.user_default.srwire.{name}")


def named(name: str) -> Object:
    return bpy.data.objects[name]


def points(name: str = "Cube Wire") -> np.ndarray:
    return module("blender.attributes").positions(named(name).data).copy()


def problems() -> list[str]:
    return module("live.cache").of(window().scene).problems


def lost() -> object:
    with bpy.context.temp_override(window=window()):
        return module("ui.status").status_of(bpy.context).lost


def pixels(path: Path) -> np.ndarray:
    return np.array(bpy.data.images.load(str(path)).pixels[:]).reshape(-1, 4)[:, :3]


def render_small(percentage: int = 25) -> None:
    scene = window().scene
    scene.render.resolution_percentage, scene.eevee.taa_render_samples, scene.cycles.samples = percentage, 4, 4


def is_rendering() -> bool:
    return bpy.app.is_job_running("RENDER")


def converted(*panels: str, style: str = "WIRE") -> Steps:
    """The default cube after Convert, with these panels open."""
    bpy.ops.wm.read_homefile()
    yield from rest(1)
    window().scene.srwire.style = style
    yield from show_panels("Relativity", *panels) if panels else open_tab()
    yield from click("srwire.convert(")
    yield from until(lambda: f"Cube {style.title()}" in bpy.data.objects, "Convert")
    window().scene.eevee.taa_samples = 4


def three_clicks() -> Steps:
    yield from converted()
    yield from screenshot("convert")
    render_small()
    before = window().scene.render.filepath
    yield from click("srwire.save_picture")
    yield from confirm_file("cube.png")
    yield from until((FOLDER / "cube.png").exists, "Save Picture", 600)
    assert np.ptp(pixels(FOLDER / "cube.png"), axis=0).max() > 0.3, "the picture is empty"
    yield from until(lambda: window().scene.render.filepath == before, "the output settings are as before")
    yield from screenshot("saved")


def undo_and_play() -> Steps:
    yield from converted()
    yield from press_in_viewport("Z", ctrl=True)
    yield from until(lambda: "Cube Wire" not in bpy.data.objects and named("Cube").visible_get(), "Undo")
    yield from press_in_viewport("Z", ctrl=True, shift=True)
    yield from until(lambda: "Cube Wire" in bpy.data.objects, "Redo")
    before = points()[0]
    yield from press_in_viewport("SPACE")
    yield from until(lambda: window().scene.frame_current > 5 and (points()[0] != before).any(), "Play")
    yield from press_in_viewport("SPACE")


def undo_an_effect() -> Steps:
    """The copy of the material is made after Blender has stored the undo step."""

    def is_shifted() -> bool:
        return any("srwire copy" in each.name and each.users for each in bpy.data.materials)

    yield from converted("Doppler and Ray Tracing", style="SOLID")
    for _ in range(2):
        yield from press_in_viewport("A", alt=True)
        yield from press_in_viewport("A")
    yield from click("'doppler'")
    yield from until(is_shifted, "Doppler Colour")
    for is_redo in (False, True, False):
        yield from press_in_viewport("Z", ctrl=True, shift=is_redo)
        yield from until(lambda is_redo=is_redo: is_shifted() == is_redo, "Redo" if is_redo else "Undo")
    assert problems() == [] and bpy.context.preferences.edit.use_global_undo


def undo_while_modelling() -> Steps:
    """With Cycles running in the viewport: Adjust Last Operation, and undo into and out of Edit Mode."""
    yield from converted()
    area, main = region("WINDOW")
    scene = window().scene
    scene.render.engine, scene.cycles.preview_samples, area.spaces.active.shading.type = "CYCLES", 2, "RENDERED"
    count = len(points())
    bpy.context.window_manager.operators[-1].style = "BOTH"
    with bpy.context.temp_override(window=window(), area=area, region=main):
        bpy.ops.ed.undo_redo()
    yield from until(lambda: "Cube Solid" in bpy.data.objects and len(points()) == count, "Adjust Last Operation")
    assert "Cube Wire.001" not in bpy.data.objects
    named("Cube").hide_set(False)
    named("Cube").select_set(True)
    window().view_layer.objects.active = named("Cube")
    for name in ("Cube Wire", "Cube Solid"):
        named(name).select_set(False)
    bpy.ops.ed.undo_push()
    for key, modifiers in (("TAB", {}), ("A", {}), ("T", {"ctrl": True}), ("TAB", {})):
        yield from press_in_viewport(key, **modifiers)
    yield from until(lambda: len(points()) > count, "Triangulate adds edges")
    for _ in range(4):
        yield from press_in_viewport("Z", ctrl=True)
    yield from until(lambda: len(points()) == count and named("Cube").mode == "OBJECT", "Undo takes them away")
    assert problems() == []
    yield from screenshot("undone")


def everyday_edits() -> Steps:
    """G, Shift+D, Ctrl+J and X on a solid together with its rest frame, and Ctrl+Z after each."""

    def heights() -> list[float]:
        solids = [obj for obj in window().scene.objects if obj.srwire.role == "SOLID"]
        return sorted(round(max((obj.matrix_world @ each.co).z for each in obj.data.vertices), 2) for obj in solids)

    def three_up(key: str, **modifiers: bool) -> Steps:
        yield from press_in_viewport(key, **modifiers)
        yield from press_in_viewport("Z")
        yield from press_in_viewport("THREE")
        yield from press_in_viewport("RET")

    def expect(wanted: list[float], what: str) -> Steps:
        yield from until(lambda: heights() == wanted and problems() == [], what, 30)

    yield from converted(style="SOLID")
    named("Camera").hide_select = named("Light").hide_select = True
    window().scene.srwire.view = "MEASURED"
    yield from press_in_viewport("A")
    (top,) = heights()
    moved, both = [round(top + 3, 2)], [round(top + 3, 2), round(top + 6, 2)]
    yield from three_up("G")
    yield from expect(moved, "G")
    yield from press_in_viewport("Z", ctrl=True)
    yield from expect([top], "Undo")
    yield from press_in_viewport("Z", ctrl=True, shift=True)
    yield from expect(moved, "Redo")
    yield from three_up("D", shift=True)
    yield from expect(both, "Shift+D")
    yield from press_in_viewport("A")
    window().view_layer.objects.active = named("Cube Solid")
    joined = named("Cube Solid.001").session_uid
    yield from press_in_viewport("J", ctrl=True)
    yield from until(lambda: all(obj.session_uid != joined for obj in window().scene.objects), "Ctrl+J")
    yield from expect(both, "Ctrl+J")
    yield from screenshot("joined")
    yield from press_in_viewport("A")
    yield from press_in_viewport("DEL")
    yield from until(lambda: heights() == [] and not named("Cube").hide_render, "Delete")
    yield from press_in_viewport("Z", ctrl=True)
    yield from expect(both, "Undo")


def speed_and_slide() -> Steps:
    yield from converted()
    props = named("Rest Frame").srwire
    yield from click("speed=0.5", across=0.12)
    yield from until(lambda: abs(props.speed - 0.5) < 1e-6, "a speed preset")
    area, main = region("WINDOW")
    x, y = location_3d_to_region_2d(main, area.spaces.active.region_3d, named("Rest Frame").location)
    tip = main.x + int(x) + 65, main.y + int(y)
    yield from drag(tip, (tip[0] + 60, tip[1]))
    yield from until(lambda: 0.85 < props.speed < 0.95, "the gizmo")
    yield from click("speed=0.9)", across=0.3)
    yield from click("srwire.set_look")
    yield from until(lambda: window().scene.view_settings.view_transform == "Standard", "White Paper")
    window().scene.srwire.caption = True
    yield from click("srwire.present")
    yield from until(lambda: not area.spaces.active.overlay.show_overlays, "Present")
    yield from screenshot("paper")
    yield from click("srwire.present")
    yield from until(lambda: area.spaces.active.overlay.show_overlays, "Present, off again")


def choose_example(name: str) -> Steps:
    x, y = yield from find("srwire.convert_collection")
    area, sidebar = region("UI")
    yield from press("LEFTMOUSE", x + sidebar.width // 2, y)
    yield from screenshot_as_it_is("examples")
    tiles = ((x - across, y - down) for down in range(90, y - 10, 70) for across in range(-300, 850, 105))
    yield from press("LEFTMOUSE", *(yield from search(f"'{name}'", tiles, area, sidebar)))


def examples() -> Steps:
    bpy.ops.wm.read_homefile()
    yield from rest(1)
    yield from open_tab()
    for name, title in (("star-field", "Star Field"), ("street", "Street")):
        yield from choose_example(name)
        yield from until(lambda title=title: window().scene.name == title, f"open {name}")
        assert (problems(), lost()) == ([], None)
        yield from find("observer_speed")
        yield from screenshot(name, 10)


def street_file() -> Steps:
    bpy.ops.wm.open_mainfile(filepath=str(FOLDER / "street.blend"))
    yield from rest(1)
    yield from show_panels("Relativity", "Teaching")
    scene, space = window().scene, region("WINDOW")[0].spaces.active
    yield from until(lambda: not any(named("Ray Portal").scale), "the preview of a ray-traced scene")
    scene.render.resolution_percentage = 15
    bpy.context.preferences.view.render_display_type = "NONE"
    yield from press_in_viewport("F12")
    yield from until(lambda: not is_rendering() and "Render Result" in bpy.data.images, "F12", 600)
    bpy.data.images["Render Result"].save_render(str(FOLDER / "street.png"))
    assert pixels(FOLDER / "street.png").std() > 0.1, "the render is empty"
    scene.cycles.preview_samples, space.shading.type = 2, "RENDERED"
    yield from until(lambda: any(named("Ray Portal").scale), "Rendered shading is ray-traced")
    yield from screenshot("street-rendered", 15)
    window().view_layer.objects.active = next(each for each in scene.objects if each.srwire.role == "SOLID")
    for is_on in (True, False):
        yield from click("srwire.follow")
        yield from until(lambda is_on=is_on: bool(scene.camera.constraints) == is_on, f"Follow, ray-traced: {is_on}")
        assert problems() == []
    space.shading.type = "SOLID"


def measured() -> Steps:
    yield from converted()
    yield from click("srwire.view", across=0.7)
    yield from until(lost, "Measured says where the cube went")
    yield from screenshot("measured")
    area, main = region("WINDOW")
    with bpy.context.temp_override(window=window(), area=area, region=main):
        x, y = module("ui.viewport.overlay").notice_place(bpy.context, lost())
    yield from move(main.x + int(x) + 2, main.y + int(y))
    yield from press("LEFTMOUSE", main.x + int(x), main.y + int(y))
    yield from until(lambda: not lost(), "the lens brings it into view")
    yield from screenshot("measured-in-view")


def choose_from_menu(above: str, rows: int, words: str) -> Steps:
    """The menu lies so many rows below the button `above`."""
    x, y = yield from find(above)
    y -= 21 * rows + 8
    yield from press("LEFTMOUSE", x, y)
    items = ((x, y - down) for down in range(20, 200, 10))
    yield from press("LEFTMOUSE", *(yield from search(words, items, *region("UI"))))


def ghost() -> Steps:
    yield from converted("Teaching")
    yield from choose_from_menu("srwire.outside_view", 1, "MEASURED")
    yield from until(lost, "a measured ghost says where it went")
    yield from click("srwire.bring_into_view")
    yield from until(lambda: not lost(), "Bring into View")
    yield from screenshot("ghost")


def record_motion() -> Steps:
    yield from converted("Rest Frames", "Motion")
    cube, scene = named("Cube"), window().scene
    for frame, cube.location.y in ((1, -2), (48, 2)):
        cube.keyframe_insert("location", frame=frame)
    scene.frame_set(1)
    yield from click("srwire.record_motion")
    yield from until(lambda: "srwire_path" in cube and not problems(), "Record Motion")
    for frame, y in ((1, -2), (250, 2)):
        scene.frame_set(frame)
        assert abs(points()[:, 1].mean() - y) < 0.5, f"on frame {frame} it is not seen where it was keyed"
    scene.frame_set(24)
    yield from screenshot("recorded")

    api = module("api")
    api.make_wire(api.add_primitive("SPHERE", 1, (0, 0, 2)), api.add_rest_frame((0.5, 0, 0)))
    scene.srwire.light_speed *= 0.95
    before = scene.srwire.light_speed
    place = yield from find("srwire.record_motion")
    yield from press("LEFTMOUSE", *place)
    yield from screenshot_as_it_is("asking")
    assert scene.srwire.light_speed == before, "it has retimed another rest frame without asking"
    yield from press("RET", *place)
    yield from until(lambda: scene.srwire.light_speed > before, "Record Motion asks first")


def effects_and_material() -> Steps:
    yield from converted("Doppler and Ray Tracing", style="SOLID")
    props = window().scene.srwire
    for effect in ("doppler", "searchlight"):
        yield from click(f"'{effect}'")
        yield from until(lambda name=effect: getattr(props, name) and getattr(props, f"{name}_strength") < 1, effect)
        yield from screenshot(effect)
    yield from click("srwire.true_effect")
    yield from until(lambda: props.doppler_strength == props.searchlight_strength == 1, "the true effect")
    yield from screenshot("true-effect")

    def roughness() -> list[float]:
        trees = (each.node_tree for each in bpy.data.materials if each.name.startswith("Material"))
        return [tree.nodes["Principled BSDF"].inputs["Roughness"].default_value for tree in trees]

    region("WINDOW", "PROPERTIES")[0].spaces.active.context = "MATERIAL"
    yield from rest(1)
    x, y = yield from find("inputs[2].default_value", 0.7, "PROPERTIES")
    yield from drag((x, y), (x - 30, y))
    yield from until(lambda: len(roughness()) > 1 and max(roughness()) < 0.45, "an edit in the Material tab lasts")
    yield from screenshot("material")


def toggles() -> Steps:
    yield from converted("Teaching")
    scene = window().scene
    before = set(scene.objects)
    for operator in ("follow", "outside_view"):
        yield from click(f"srwire.{operator}")
        yield from until(lambda: set(scene.objects) != before, operator)
        yield from screenshot(operator)
        yield from click(f"srwire.{operator}")
        yield from until(lambda: set(scene.objects) == before and scene.camera.name == "Camera", f"{operator}, off")


def diagram_and_marks() -> Steps:
    yield from converted("Teaching", "Guide or Diagram")
    place = yield from find("srwire.add_label")
    yield from press("LEFTMOUSE", *place)
    yield from screenshot_as_it_is("label-dialog")
    for _ in ("the text", "the dialog"):
        yield from press("RET", *place)
    yield from until(lambda: "Label" in bpy.data.objects, "Add Label")
    yield from click("srwire.add_dot", across=0.7)
    yield from until(lambda: "Dot" in bpy.data.objects, "Add Dot")
    yield from choose_from_menu("srwire.outside_view", 3, "MINKOWSKI")
    yield from until(lambda: "Minkowski Diagram" in bpy.data.objects, "Add Diagram")
    yield from screenshot("diagram")
    diagram = named("Minkowski Diagram")
    for key, name in (("G", "location"), ("S", "scale")):
        before = getattr(diagram, name).copy()
        yield from press_in_viewport(key)
        yield from press("LEFTMOUSE", *in_viewport(0.38, 0.45))
        yield from until(lambda name=name, before=before: 0.03 < (getattr(diagram, name) - before).length < 1, key)
    yield from screenshot("diagram-moved")


def remedy() -> Steps:
    yield from converted("Motion")
    props = named("Rest Frame").srwire
    yield from click("srwire.roll")
    yield from until(lambda: props.roll, "Roll")
    props.roll, props.speed = False, 1.5
    yield from until(problems, "a warning")
    yield from screenshot("warning")
    yield from click("srwire.apply_remedy")
    yield from until(lambda: props.speed < 1 and not problems(), "its remedy")
    yield from show_panels("Wire or Solid")
    yield from click("srwire.restore", across=0.7)
    yield from until(lambda: "Cube Wire" not in bpy.data.objects and named("Cube").visible_get(), "Restore")


def line_drawing() -> Steps:
    yield from converted("Look", "Wire or Solid", "Export")
    module("api").convert([module("api").add_primitive("CUBOID", 1, (0, -2, 0))], named("Rest Frame"), "SOLID")
    window().view_layer.objects.active = named("Cube Wire")
    for name, item in (("srwire.edges", "OUTLINE"), ("srwire.hidden_lines", "DASH")):
        place = yield from find(name, across=0.7)
        yield from press("LEFTMOUSE", *place)
        yield from press(item[0], *place)
    yield from until(lambda: named("Cube Wire").srwire.edges == "OUTLINE", "Edges")
    yield from until(lambda: len(named("Cube Wire").data.curves) > 15, "Hidden Lines")
    yield from screenshot("dashed")
    yield from show_panels("Export")
    for operator, name in (("export_pdf", "cube.pdf"), ("export_strip", "strip.svg")):
        yield from click(f"srwire.{operator}")
        yield from screenshot_as_it_is(operator)
        yield from confirm_file(name)
        yield from until((FOLDER / name).exists, operator)


def dense_model() -> Steps:
    bpy.ops.wm.read_homefile()
    yield from rest(1)
    named("Cube").modifiers.new("Smooth", "SUBSURF").levels = 5
    yield from show_panels("Relativity")
    yield from click("srwire.convert(")
    yield from until(lambda: "Cube Wire" in bpy.data.objects, "Convert")
    yield from until(lambda: named("Cube Wire").srwire.edges == "OUTLINE", "an outline for a dense model")
    yield from until(lambda: window().scene.srwire.hidden_lines == "HIDE", "its hidden lines are left out")
    yield from screenshot("dense")


def small_film() -> Steps:
    yield from converted("Export")
    scene = window().scene
    region("UI")[0].spaces.active.shading.type = "SOLID"
    scene.render.engine, scene.cycles.use_denoising, scene.frame_end = "CYCLES", False, 100
    render_small(8)
    bpy.context.preferences.view.render_display_type = "NONE"


def save_movie() -> Steps:
    """A simulated Esc does not reach a render, so stopping one has to be tried by hand."""
    yield from small_film()
    render = window().scene.render
    yield from click("srwire.save_movie", across=0.7)
    yield from confirm_file("film.mp4")
    yield from until(is_rendering, "Save Movie starts")
    yield from screenshot_as_it_is("progress")
    yield from until(lambda: render.image_settings.file_format == "PNG", "its settings are taken back", 600)
    assert bpy.data.movieclips.load(str(FOLDER / "film.mp4")).frame_duration == 100


def render_animation() -> Steps:
    """The render's thread and the interface must not get in each other's way, which shows only now and then."""
    yield from small_film()
    yield from show_panels()
    for run in (1, 2, 3):
        folder = FOLDER / f"run{run}"
        window().scene.render.filepath = f"{folder}/"
        yield from press_in_viewport("F12", ctrl=True)
        yield from until(lambda last=folder / "0100.png": last.exists() and not is_rendering(), f"run {run}", 600)
        assert np.abs(pixels(folder / "0001.png") - pixels(folder / "0100.png")).max() > 0.2, "the frames are all alike"


def help_and_panels() -> Steps:
    yield from converted("Rest Frames", "Time", "Observer")
    place = yield from find("srwire.help", across=0.8)
    yield from press("LEFTMOUSE", *place)
    yield from screenshot_as_it_is("help")
    yield from press("ESC", *place)
    window().scene.srwire.observer_speed = 0.3
    region("WINDOW", "PROPERTIES")[0].spaces.active.context = "WORLD"
    yield from screenshot("panels")
    yield from show_panels("Look", "Wire or Solid", "Export")
    yield from screenshot("more-panels")


STEPS = (
    three_clicks,
    undo_and_play,
    undo_an_effect,
    undo_while_modelling,
    everyday_edits,
    speed_and_slide,
    measured,
    examples,
    street_file,
    ghost,
    record_motion,
    effects_and_material,
    toggles,
    diagram_and_marks,
    remedy,
    line_drawing,
    dense_model,
    help_and_panels,
    save_movie,
    render_animation,
)


def walk() -> Steps:
    bpy.context.preferences.view.show_splash = bpy.context.preferences.view.show_tooltips = False
    yield from rest(1)
    yield from press_in_viewport("ESC")  # The splash screen.
    chosen = sys.argv[sys.argv.index("--") + 1 :]
    for step in (each for each in STEPS if each.__name__ in chosen or not chosen):
        say(f"== {step.__name__}")
        try:
            yield from step()
        except Exception:
            traceback.print_exc()
            yield from screenshot_as_it_is(f"failed-{step.__name__}")


def tick() -> float:
    try:
        next(WALK)
    except StopIteration:
        (FOLDER / "walked").touch()
        os._exit(0)
    return 0.01


WALK = walk()
bpy.app.timers.register(tick, persistent=True)
