"""After an export that succeeds, fails or is stopped, the file, the preferences and the handlers are as before."""

import bpy
import pytest
import support

from srwire_blender import api
from srwire_blender.blender.digest import plain
from srwire_blender.export import pictures

#: Blender's own notes, and what it works out anew for an object that the viewport does not evaluate.
_SKIPPED = {"rna_type", "depsgraph", "original", "is_updated", "execution_time", "is_dirty", "preview", "users", "tag"}
_SKIPPED |= {"bound_box", "dimensions", "matrix_world", "matrix_local"}


def settings_in(struct, path, found, seen):
    """Every value that a struct and those within it have, by path. Other datablocks count by their names."""
    for prop in struct.bl_rna.properties:
        name = prop.identifier
        if name in _SKIPPED or getattr(prop, "is_deprecated", False):
            continue
        value = getattr(struct, name)
        members = enumerate(value) if prop.type == "COLLECTION" else [("", value)]
        for index, member in members:
            if not isinstance(member, bpy.types.bpy_struct) or isinstance(member, bpy.types.ID):
                found[f"{path}.{name}{index}"] = plain(member)
            elif (key := (member.as_pointer(), type(member))) not in seen:
                seen.add(key)
                settings_in(member, f"{path}.{name}{index}", found, seen)


def state():
    support.update()
    found = {
        name: list(each) for name in dir(bpy.app.handlers) if isinstance(each := getattr(bpy.app.handlers, name), list)
    }
    preferences = bpy.context.preferences
    for struct in (preferences.edit, preferences.filepaths, preferences.view, *bpy.data.scenes, *bpy.data.cameras):
        settings_in(struct, repr(struct), found, set())
    for obj in bpy.data.objects:
        settings_in(obj, obj.name, found, set())
        found[obj.name] = obj.session_uid, sorted(obj.keys())
        found[f"{obj.name} curves"] = [(each.data_path, each.mute) for each in support.curves(obj)]
    found["scene curves"] = [(each.data_path, each.mute) for each in support.curves(bpy.context.scene)]
    found["images"] = [each.name for each in bpy.data.images if each.type != "RENDER_RESULT"]
    return found | {"file": bpy.data.filepath}


def assert_as_before(before):
    after = state()
    assert {key: (before.get(key), after.get(key)) for key in before | after if before.get(key) != after.get(key)} == {}


@pytest.fixture
def busy(scene, moving_cube):
    """A scene with much for an export to borrow."""
    cube, rest, _ = moving_cube
    support.quick_render(scene, (31, 23), 1)
    api.set_look("PAPER", transparent=True)
    smooth = cube.modifiers.new("Smooth", "SUBSURF")
    smooth.levels, smooth.render_levels = 0, 1
    support.key(smooth, "show_render", {1: True, 2: False})
    support.key(scene.srwire, "time", {1: 10, 3: 11})
    support.key(rest.srwire, "speed", {1: 0.75, 3: 0.5})
    api.make_solid(support.cube(size=1), rest).hide_viewport = True
    api.add_diagram()
    own, image = scene.srwire, scene.render.image_settings
    own.caption, own.follow_timeline, own.viewport_detail, own.hidden_lines, scene.frame_end = (
        True,
        True,
        0.5,
        "DASH",
        3,
    )
    image.file_format, image.color_depth, image.exr_codec = "OPEN_EXR", "16", "DWAA"
    scene.render.use_overwrite, scene.render.use_placeholder, scene.render.filepath = False, True, "//mine_##"
    scene.frame_set(2, subframe=0.25)
    return scene


EXPORTS = {
    "out.svg": api.export_svg,
    "out.pdf": api.export_pdf,
    "speeds.pdf": lambda scene, path: api.export_strip(scene, path, speeds=(0, 0.9)),
    "times.png": lambda scene, path: api.export_strip(scene, path, times=(9, 11)),
    "out.jpg": lambda _, path: bpy.ops.srwire.save_picture(filepath=str(path)),
    "out.mp4": lambda _, path: bpy.ops.srwire.save_movie(filepath=str(path)),
    "out.blend": api.bake,
}


@pytest.mark.parametrize("name", [*list(EXPORTS)[:-1], pytest.param("out.blend", marks=pytest.mark.slow)])
def test_after_an_export(busy, tmp_path, name):
    before = state()
    (tmp_path / name).write_bytes(b"earlier")
    EXPORTS[name](busy, tmp_path / name)
    assert [(each.name, each.read_bytes() != b"earlier") for each in tmp_path.iterdir()] == [(name, True)]
    assert_as_before(before)


@pytest.mark.parametrize(("name", "error"), list(zip(EXPORTS, [OSError, KeyboardInterrupt] * 4, strict=False)))
def test_after_an_export_that_breaks_off(busy, tmp_path, monkeypatch, name, error):
    """In the middle of the work, as on a full disk or after Ctrl+C."""

    def fail(*_):
        raise error

    for place in ("vector.flattening.pieces_of", "pictures.RenderJob.save", "bake.BakeJob.poll"):
        monkeypatch.setattr(f"srwire_blender.export.{place}", fail)
    before = state()
    with pytest.raises((error, RuntimeError)):
        EXPORTS[name](busy, tmp_path / name)
    assert not list(tmp_path.iterdir())
    assert_as_before(before)


def test_after_a_strip_whose_second_panel_is_refused(busy, tmp_path):
    before = state()
    with pytest.raises(ValueError, match="a speed lies"):
        api.export_strip(busy, tmp_path / "out.png", speeds=(0.5, 1))
    assert_as_before(before)


def test_after_a_render_that_is_stopped(busy, tmp_path, monkeypatch):
    """Blender then never says that it is complete."""
    listening = pictures.listening
    monkeypatch.setattr(pictures, "listening", lambda _, handler: listening("render_cancel", handler))
    before = state()
    assert bpy.ops.srwire.save_movie(filepath=str(tmp_path / "out.mp4")) == {"CANCELLED"}
    assert not list(tmp_path.iterdir())
    assert_as_before(before)
