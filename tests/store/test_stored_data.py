"""What srwire stores survives library overrides, newer Blenders and edits to its own materials."""

import bpy
import numpy as np
import pytest
import support
from support import key

from srwire_blender import api

FORMAT_1 = support.ROOT / "tests" / "formats" / "format-1.blend"


def linked_asset(scene, tmp_path, override=True):
    """A new file that links A and B in one shared wire, and C as a solid on a recorded path."""
    sources = [support.cube(location=(x, 0, 0)) for x in (-2, 2, 0)]
    still, moving = api.add_rest_frame((0, 0, 0)), api.add_rest_frame((0, 0, 0))
    for obj, name in zip([*sources, still, moving], ["A", "B", "C", "Still", "Moving"], strict=True):
        obj.name = name
    key(moving, "location", {0: (0, 0, 0), 100: (2, 0, 0)})
    api.record_motion(moving)
    api.convert(sources[:2], still, merge=True)
    api.make_solid(sources[2], moving, 1)
    asset = bpy.data.collections.new("Asset")
    asset.use_fake_user = True
    for obj in scene.objects:
        if obj.type != "CAMERA":
            asset.objects.link(obj)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "library.blend"), copy=True)
    scene = support.fresh_scene()
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, wanted):
        wanted.collections = ["Asset"]
    scene.collection.children.link(wanted.collections[0])
    if override:
        wanted.collections[0].override_hierarchy_create(scene, scene.view_layers[0], do_fully_editable=True)
        scene.collection.children.unlink(wanted.collections[0])
    assert api.problems() == []
    return scene


def move_a_shared_source(objects):
    objects["B"].location.z = 3


def record(objects):
    key(objects["Still"], "location", {0: (0, 0, 0), 100: (0, 0, 2)})
    api.record_motion(objects["Still"])


def clear_a_recording(objects):
    api.clear_motion(objects["Moving"])


def shown():
    objects = bpy.context.scene.objects
    return np.concatenate([support.points(objects[name]) for name in ("Scenery Wire", "C Solid")])


@pytest.mark.parametrize("edit", [move_a_shared_source, record, clear_a_recording])
def test_an_edit_of_a_library_override_is_saved(scene, tmp_path, edit):
    scene = linked_asset(scene, tmp_path)
    scene.objects["Scenery Wire"].srwire.segments = 2
    before = shown()
    edit(scene.objects)
    edited = shown()
    assert np.abs(edited - before).max() > 0.1
    support.reopen(tmp_path / "shot.blend")
    assert api.problems() == []
    np.testing.assert_allclose(shown(), edited, atol=1e-5)


def test_restoring_part_of_a_library_override_is_saved(scene, tmp_path):
    scene = linked_asset(scene, tmp_path)
    scene.objects["C"].location.z = 2
    api.restore(scene.objects["C Solid"])
    objects = support.reopen(tmp_path / "shot.blend").objects
    assert (objects["C"].hide_render, objects["C"].location.z, objects["C Solid"].hide_render) == (False, 2, True)


def test_a_recording_on_a_linked_object_is_warned_of(scene, tmp_path):
    api.record_motion(linked_asset(scene, tmp_path, override=False).objects["Moving"])
    assert "Moving: it is linked, so its recording cannot be saved" in api.problems()[0]


@pytest.mark.parametrize("way", ["open", "append"])
def test_a_deleted_source_of_an_older_file_can_be_purged(scene, way):
    if way == "open":
        bpy.ops.wm.open_mainfile(filepath=str(FORMAT_1))
    else:
        bpy.ops.wm.append(directory=f"{FORMAT_1}/Object/", filename="Cube Wire")
    (source,) = api.restore(bpy.data.objects["Cube Wire"])
    for collection in source.users_collection:
        collection.objects.unlink(source)
    assert source.users == 0
    if bpy.app.version >= (5, 0):
        assert not [each for each in (*bpy.data.objects, *bpy.data.scenes) if "srwire" in each]


MATERIAL_EDITS = {
    "nodes off": lambda material: setattr(material, "use_nodes", False),
    "dimmed": lambda material: setattr(material.node_tree.nodes["Emission"].inputs[1], "default_value", 0.1),
    "muted": lambda material: setattr(material.node_tree.nodes["Emission"], "mute", True),
    "unlinked": lambda material: material.node_tree.links.clear(),
    "other attribute": lambda material: setattr(material.node_tree.nodes["Attribute"], "attribute_name", "doppler"),
}


@pytest.mark.parametrize("edit", MATERIAL_EDITS)
def test_an_edit_of_one_wires_material_does_not_reach_the_next_wire(scene, moving_cube, edit):
    _, rest, first = moving_cube
    MATERIAL_EDITS[edit](first.data.materials[0])
    first.hide_render = True
    second = api.make_wire(support.cube(), rest)
    second.srwire.thickness, second.srwire.color = 0.5, (0.2, 0.6, 0.1)
    np.testing.assert_allclose(support.render()[..., :3].max(axis=(0, 1)), (0.2, 0.6, 0.1), atol=1e-3)


def test_the_portal_and_the_caption_keep_their_nodes(scene):
    support.cube().data.materials.append(support.glowing((1, 1, 1)))
    scene.srwire.observer_velocity, scene.srwire.ray_traced, scene.srwire.caption = (0, 0.5, 0), True, True
    expected = support.render()
    for name in ("Ray Portal", "Caption"):
        scene.objects[name].data.materials[0].use_nodes = False
    support.assert_same_picture(support.render(), expected)
