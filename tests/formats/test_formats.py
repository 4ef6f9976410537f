"""Files saved by released versions must open whole. They are never rebuilt."""

from pathlib import Path

import bpy
import numpy as np
import reference
import support
from support import BETA, EYE

from srwire_blender import api


def test_format_1(scene):
    """Two selected edges with a keyed velocity, and a solid on a recorded path, with Doppler colour and a caption."""
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).with_name("format-1.blend")))
    scene = bpy.context.scene
    scene.frame_set(24)
    assert api.problems() == []
    wire, solid = scene.objects["Cube Wire"], scene.objects["Cube.001 Solid"]
    expected = reference.seen(support.edge_points(wire.srwire.source, 4)[:10], BETA, EYE, 12)
    np.testing.assert_allclose(support.points(wire), expected, atol=1e-4)
    support.assert_same_set(
        support.points(solid), reference.seen(support.edge_points(solid.srwire.source, 1), (0, 0, 0.5), EYE, 12)
    )
    assert "doppler" in solid.data.attributes
    assert len(scene.objects["Caption"].data.polygons) > 100
    assert api.restore(wire)[0].visible_get()


def test_format_1_with_instances(scene):
    """A turned solid with a child, a collection instance as a solid and a wire, and vertex instances of a solid."""
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).with_name("format-1-instances.blend")))
    scene = bpy.context.scene
    assert api.problems() == []
    corners = np.array([(x, y, z) for x in (-0.2, 0.2) for y in (-0.2, 0.2) for z in (-0.2, 0.2)])
    on_vertices = np.concatenate([corners + np.array([x, y, -1]) for x in (-0.5, 0.5) for y in (-0.5, 0.5)])
    in_collection = corners + np.array([1, 0, 1])
    for name, rest_points in (
        ("Group Solid", in_collection),
        ("Group Wire", in_collection),
        ("Plane Solid", on_vertices),
    ):
        drawn = np.concatenate(support.drawn(scene.objects[name]))
        assert (
            np.linalg.norm(reference.seen(rest_points, BETA, EYE, 10)[:, None] - drawn, axis=2).min(axis=1).max() < 0.01
        )
    np.testing.assert_allclose(scene.objects["Child"].matrix_world.translation, (0, 0, 2))
    support.quick_render(scene)
    scene.render.film_transparent = True
    shown = support.render()[..., 3]
    scene.objects["Plane"].show_instancer_for_render = False
    scene.objects["Seed Solid"].hide_render = scene.objects["Turned Solid"].hide_render = True
    assert 0 < support.render()[55:, :, 3].sum() < shown[55:].sum()


def test_format_1_with_moved_and_parented_objects(scene, tmp_path):
    """Sources, results and rest frames that were moved, parented and keyed together, and a travelling lamp.

    The scene's property "shown" has the box around each result on each frame, as that release drew it.
    """
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).with_name("format-1-moved.blend")))
    for _ in ("as released", "as saved again"):
        scene = bpy.context.scene
        assert len(scene["shown"]) == 42
        for key, box in scene["shown"].items():
            name, frame = key.rsplit(" ", 1)
            if scene.frame_current != int(frame):
                scene.frame_set(int(frame))
            points = support.points(scene.objects[name])
            np.testing.assert_allclose([*points.min(axis=0), *points.max(axis=0)], box, atol=2e-3, err_msg=key)
        lamps = (each for each in bpy.context.evaluated_depsgraph_get().object_instances if each.object.type == "LIGHT")
        places = [each.matrix_world.translation[:] for each in lamps if each.object.data.energy]
        assert any(np.allclose(place, (-1.19861, 2, 4), atol=1e-4) for place in places)
        assert api.problems() == []
        support.reopen(tmp_path / "again.blend")


def test_format_1_with_recordings(scene):
    """Recorded shapes of a shape key with a keyed colour and of cloth, and paths of a rigid body and of the camera."""
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).with_name("format-1-recordings.blend")))
    scene = bpy.context.scene
    assert api.problems() == []
    as_saved = {"Morph": (-0.4474, 0, -0.0367), "Cloth": (2.5179, 0, -0.146), "Falling": (-3.5435, 0, -0.2683)}
    for name, centre in as_saved.items():
        np.testing.assert_allclose(support.points(scene.objects[f"{name} Solid"]).mean(axis=0), centre, atol=5e-4)
    scene.objects["Morph"].data.shape_keys.key_blocks[1].data[3].co.z += 1
    assert ["Morph" in each for each in api.problems()] == [True]
    scene.frame_end = 40
    assert any(each.startswith("Camera") for each in api.problems())
