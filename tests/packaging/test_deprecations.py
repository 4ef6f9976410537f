"""The add-on uses no property that Blender has deprecated. In other tests, pyproject.toml makes that an error."""

import warnings
from pathlib import Path

import bpy
import pytest
import support

import srwire_blender
from srwire_blender import api
from srwire_blender.blender.narrowing import properties_of

pytestmark = pytest.mark.skipif(bpy.app.version < (5, 0), reason="RNA flags deprecated properties from Blender 5.0")
PACKAGE = Path(srwire_blender.__file__).parent


def deprecated_properties():
    structs = (getattr(bpy.types, name) for name in dir(bpy.types))
    flagged = (
        (struct, prop.identifier)
        for struct in structs
        for prop in getattr(getattr(struct, "bl_rna", None), "properties", ())
        if prop.is_deprecated
    )
    return list(flagged)


def test_code_that_goes_through_all_properties_passes_over_deprecated_ones():
    flagged = deprecated_properties()
    assert (bpy.types.Material, "use_nodes") in flagged
    for struct, name in flagged:
        assert name not in {prop.identifier for prop in properties_of(struct)}


def use_everything_that_has_deprecated_properties(scene, folder):
    """Materials, worlds, lamps, the compositor, strips and geometry nodes."""
    support.quick_render(scene, (8, 8), 1)
    scene.frame_end, scene.srwire.light_speed = 2, 24
    api.set_look("SLIDE")
    cube, rest = support.rising(support.cube()), api.add_rest_frame(support.BETA)
    cube.modifiers[0].node_group.nodes.new("GeometryNodeMergeLayers")
    cube.data.materials.append(support.glowing((1, 0.5, 0.2)))
    api.make_solid(cube, rest)
    api.make_wire(cube, rest)
    api.record_shape(cube)
    support.add("Floor", support.cube(location=(0, 0, -3)).data)
    support.add("Lamp", bpy.data.lights.new("Lamp", "POINT"), (0, -3, 3)).parent = rest
    scene.srwire.doppler = scene.srwire.caption = True
    scene.srwire.observer_velocity = (0, 0.1, 0)
    api.export_svg(scene, folder / "figure.svg")
    scene.srwire.ray_traced = True
    edit = bpy.data.scenes.new("Edit")
    support.quick_render(edit, (8, 8), 1)
    edit.sequence_editor_create().strips.new_scene("Shot", scene, 1, 1).scene_camera = scene.camera
    edit.view_layers[0].update()
    support.render(edit)
    scene.srwire.ray_traced = scene.srwire.doppler = False
    support.update()


def test_blender_warns_of_nothing_that_the_addon_does(scene, tmp_path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert bpy.data.materials.new("Control").use_nodes
        assert [each.category for each in caught] == [DeprecationWarning]
        use_everything_that_has_deprecated_properties(scene, tmp_path)
    ours = {
        f"{each.filename}:{each.lineno}: {each.message}" for each in caught if PACKAGE in Path(each.filename).parents
    }
    assert ours == set()
