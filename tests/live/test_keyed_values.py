"""A film in which one of srwire's values is keyed or driven shows, on each frame, the still with that value."""

import bpy
import numpy as np
import pytest
import support
from keyed_kit import KEYED, lit, settings_of, solid, wire

from srwire_blender import api
from srwire_blender.blender import animation
from srwire_blender.live import handlers
from srwire_blender.ui.panels.keyframes import unkeyable_names

#: Blender animates no text and no choice of an object. The others here are ways to enter other values.
CANNOT_BE_KEYED = {
    "Scene": {"observer", "observer_speed", "style", "caption_text"},
    "Object": {"velocity_mode", "source", "rest_frame", "target", "second_observer"},
}
#: These can be keyed, and no render depends on them.
NOT_RENDERED = {"Scene": {"viewport_detail"}, "Object": {"watch"}}


def own_properties(struct, prefix=""):
    """Those that srwire adds to a type, with their paths from `.srwire`. Lists are bookkeeping."""
    added = (each for each in struct.properties if each.identifier not in struct.base.properties)
    for prop in (each for each in added if each.type != "COLLECTION"):
        if prop.type == "POINTER" and prop.fixed_type.base.identifier == "PropertyGroup":
            yield from own_properties(prop.fixed_type, f"{prefix}{prop.identifier}.")
        else:
            yield prefix + prop.identifier, prop


def properties_by_type():
    kinds = (getattr(bpy.types, name) for name in dir(bpy.types))
    saved = [each for each in kinds if isinstance(each, type) and issubclass(each, bpy.types.ID)]
    found = {each.__name__: each.bl_rna.properties.get("srwire") for each in saved if each.__name__ != "WindowManager"}
    return {name: dict(own_properties(group.fixed_type)) for name, group in found.items() if group}


def test_every_property_is_tested_in_a_film_or_named_as_an_exception(scene):
    found = properties_by_type()
    assert found.keys() >= CANNOT_BE_KEYED.keys()
    for kind, props in found.items():
        tested = {each.name for each in KEYED if each.kind == kind}
        animatable = {name for name, prop in props.items() if prop.is_animatable}
        shown = {name for name, prop in props.items() if not prop.is_hidden}
        assert animatable == tested | NOT_RENDERED.get(kind, set()), "add it to keyed_kit.KEYED"
        assert shown - animatable == CANNOT_BE_KEYED.get(kind, set())


def test_the_panel_and_the_manual_name_the_exceptions(scene):
    found = properties_by_type()
    labels = {found[kind][name].name for kind, names in CANNOT_BE_KEYED.items() for name in names}
    assert set(unkeyable_names()) == labels
    page = (support.ROOT / "docs" / "blender-settings.md").read_text("utf-8")
    section = page.partition("## Keyframes")[2].partition("\n## ")[0]
    assert {label for label in labels if f"**{label}**" not in section} == set()


def key(keyed, order):
    values = {frame: keyed.values[which] for frame, which in enumerate(order, 1)}
    support.key(settings_of(keyed.owner), keyed.name, values, "CONSTANT")


def drive(keyed, order):
    """By the keyed location of an Empty."""
    settings, control = settings_of(keyed.owner), support.add("Control")
    prop = settings.bl_rna.properties[keyed.name]
    numbers = [prop.enum_items[each].value if prop.type == "ENUM" else each for each in keyed.values]
    places = {frame: np.resize(np.array(numbers[which], float), 3) for frame, which in enumerate(order, 1)}
    support.key(control, "location", places, "CONSTANT")
    setattr(settings, keyed.name, keyed.values[order[0]])
    size = np.size(numbers[0])
    for index in range(size):
        animation.drive(settings, keyed.name, index if size > 1 else -1, control, f"location[{index}]")


def assert_alike(film, stills, is_noisy=False):
    film, stills = np.array(film), np.array(stills)
    if is_noisy:  # Persistent Data puts the lamps in another order, which gives other noise.
        film, stills = (each.reshape(-1, 3, 8, 4, 8, 4).mean(axis=(2, 4)) for each in (film, stills))
    np.testing.assert_allclose(film, stills, atol=0.05 if is_noisy else 0.02)


@pytest.mark.slow
@pytest.mark.parametrize("keyed", KEYED, ids=lambda keyed: keyed.id)
def test_a_film_equals_the_stills(keyed, tmp_path):
    def still(which, frame):
        scene = keyed.prepare()
        setattr(settings_of(keyed.owner), keyed.name, keyed.values[which])
        scene.frame_set(frame)
        return support.render_png(tmp_path / "still.png")

    stills = [still(0, 1), still(1, 2), still(0, 3)]
    assert support.differ(stills[0], stills[1])
    handlers.render_problems.clear()
    keyed.prepare()
    key(keyed, (0, 1, 0))
    assert_alike(support.render_animation(tmp_path / "keyed"), stills, keyed.build is lit)
    bpy.context.scene.render.use_persistent_data = True
    support.reopen(tmp_path / "keyed.blend")
    assert_alike(support.render_animation(tmp_path / "reopened"), stills, keyed.build is lit)
    keyed.prepare().render.use_persistent_data = True
    drive(keyed, (0, 1, 0))
    assert_alike(support.render_animation(tmp_path / "driven"), stills, keyed.build is lit)
    assert handlers.render_problems == []


RENDER_FILMS = """
import os, sys, bpy, srwire_blender
srwire_blender.register()
for persistent in (False, True):
    bpy.ops.wm.open_mainfile(filepath=sys.argv[1] + "/film.blend")
    scene = bpy.context.scene
    scene.frame_start, scene.render.use_persistent_data = 2, persistent
    scene.render.filepath = f"{sys.argv[1]}/{persistent}/"
    bpy.ops.render.render(animation=True)
os._exit(0)
"""


def test_a_fresh_process_renders_switches_that_were_off_when_the_file_was_saved(tmp_path):
    """Each of these needs objects or nodes to be there before the render starts."""
    off = {"caption": False, "doppler": False, "ray_traced": False, "false_color": "NONE", "hidden_lines": "SHOW"}
    changes = [{}, {"doppler": True, "ray_traced": True}, {"false_color": "DOPPLER", "caption": True}]
    changes.append({"hidden_lines": "HIDE", "doppler": True})

    def build():
        result = solid()
        api.make_wire(support.cube(size=4), result.srwire.rest_frame).srwire.thickness = 0.2
        bpy.context.scene.frame_end = len(changes)
        return bpy.context.scene

    stills = []
    for change in changes[1:]:
        settings = build().srwire
        for name, value in change.items():
            setattr(settings, name, value)
        stills.append(support.render_png(tmp_path / "still.png"))
    scene = build()
    for name, value in off.items():
        values = {frame: change.get(name, value) for frame, change in enumerate(changes, 1)}
        support.key(scene.srwire, name, values, "CONSTANT")
    scene.frame_set(1)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "film.blend"))
    done = support.python("-c", RENDER_FILMS, tmp_path)
    assert done.returncode == 0, done.stderr
    for folder in ("False", "True"):
        assert_alike([support.read_png(path) for path in sorted((tmp_path / folder).glob("*.png"))], stills)


def test_keyed_preview_detail_acts_in_the_viewport():
    result = wire()
    result.srwire.segments = 8
    support.key(bpy.context.scene.srwire, "viewport_detail", {1: 1.0, 2: 0.25})
    counts = []
    for frame in (1, 2, 1):
        bpy.context.scene.frame_set(frame)
        counts.append(len(support.points(result)))
    assert counts == [12 * 9, 12 * 3, 12 * 9]


@pytest.mark.parametrize("hidden_lines", ["SHOW", "HIDE"])
def test_a_wire_is_empty_while_its_keys_leave_it_no_edges(hidden_lines):
    result = wire()
    bpy.context.scene.srwire.hidden_lines, result.srwire.edges = hidden_lines, "FEATURE"
    support.key(result.srwire, "feature_angle", {1: 0.5, 2: 3})
    whole, none, again = (support.points_by_frame("Result", [frame]) for frame in (1, 2, 1))
    assert whole.size and not none.size and np.array_equal(again, whole)
    bpy.context.scene.frame_set(2)
    assert api.problems() == []
