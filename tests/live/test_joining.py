"""Ctrl+J with wires, solids and diagrams loses nothing."""

import bpy
import numpy as np
import pytest
import reference
import support
from editing_kit import assert_picture, picture, select, through_undo_and_redo
from support import BETA, EYE

from srwire_blender import api


def join(*objects):
    """Returns the operator, which joins the others into the last."""
    select(*objects)
    return bpy.ops.object.join


def named(role):
    return [obj for obj in bpy.context.scene.objects if obj.srwire.role == role]


def test_a_model_joined_into_a_solid_flies_with_it(scene):
    source, rest = support.cube(location=(1, 0, 0), rotation=(0, 0, 0.3)), api.add_rest_frame(BETA)
    solid, untouched = api.make_solid(source, rest, 0), support.snapshot(source)
    solid.location.z = -1
    model = support.cube(size=0.5, location=(0, 0, 4))
    model.data.materials.append(support.glowing((1, 0, 0), "Red"))
    expected = np.concatenate([support.points(solid), reference.seen(support.points(model), BETA, EYE, 10)])
    join(model, solid)()
    assert_picture(expected)
    assert support.snapshot(source) == untouched
    (saved,) = set(api.restore(rest)) - {source}
    assert (len(saved.data.polygons), saved.data.uv_layers.keys()) == (6, ["UVMap"])
    assert {saved.material_slots[face.material_index].name for face in saved.data.polygons} == {"Red"}
    np.testing.assert_allclose(support.points(saved).max(axis=0), (0.25, 0.25, 4.25), atol=1e-5)


def test_a_model_joined_into_a_solid_that_has_only_instances(scene):
    group = bpy.data.collections.new("Group")
    support.mesh([(0, 0, 0), (1, 0, 0), (0, 0, 1)], faces=[(0, 1, 2)], collection=group)
    source = support.add("Instance")
    source.instance_type, source.instance_collection = "COLLECTION", group
    solid, model = api.make_solid(source, api.add_rest_frame((0, 0, 0))), support.cube(location=(0, 0, 4))
    through_undo_and_redo(join(model, solid), picture())


def test_a_solid_that_has_lost_its_last_material_can_be_joined(scene):
    source = support.cube()
    source.data.materials.append(support.glowing((1, 0, 0)))
    solid = api.make_solid(source, api.add_rest_frame((0, 0, 0)))
    source.data.materials.clear()
    support.update()
    assert len(solid.material_slots) == len(solid.data.materials) == 0
    through_undo_and_redo(join(support.cube(location=(0, 0, 4)), solid), picture())


@pytest.mark.parametrize("style", ["WIRE", "SOLID"])
def test_joined_results_keep_their_picture_and_their_sources(scene, style):
    sources = [support.cube(size=1, location=(x, 0, 0)) for x in (-2, 0, 2)]
    rest = api.add_rest_frame(BETA, (1, 0, 0))
    results = [
        api.make_wire(each, rest, segments=2) if style == "WIRE" else api.make_solid(each, rest, 1) for each in sources
    ]
    results[0].location.z, results[2].location.y = 2, 1
    support.update()
    rest.location.z = -1
    count = len(picture())
    through_undo_and_redo(join(*results), picture())
    assert len(picture()) == count
    assert len(named(style)) == (1 if style == "WIRE" else 3)
    assert len(api.restore(*named("REST_FRAME"))) == 3


def test_a_duplicate_joined_into_its_original(scene):
    select(api.make_solid(support.cube(), api.add_rest_frame(BETA)))
    bpy.ops.object.duplicate_move(TRANSFORM_OT_translate={"value": (0, 0, 3)})
    before = picture()
    join(*named("SOLID"))()
    assert len(named("NONE")) == 2  # The source and the camera.
    assert np.linalg.norm(before[:, None] - picture(), axis=2).min(axis=1).max() < 0.2
    assert picture()[:, 2].max() == pytest.approx(4)


def test_hair_joined_into_a_wire(moving_cube):
    _, _, wire = moving_cube
    hair = support.add("Hair", bpy.data.hair_curves.new("Hair"))
    hair.data.add_curves([2])
    hair.data.points[0].position, hair.data.points[1].position = (0, 0, 3), (0, 0, 4)
    join(hair, wire)()
    assert api.problems() == []
    assert support.points(wire)[:, 2].max() == pytest.approx(4)


def test_a_model_joined_into_a_diagram_is_an_object_again(moving_cube):
    diagram, model = api.add_diagram(), support.cube(location=(0, 0, 4))
    corners = support.points(model)
    join(model, diagram)()
    support.update()
    support.assert_same_set(support.points(bpy.data.objects[f"{diagram.name} Joined"]), corners)


def test_a_solid_joined_into_a_model_leaves_its_shape_there_and_gives_its_source_back(scene):
    source = support.cube()
    solid, model = api.make_solid(source, api.add_rest_frame(BETA), 0), support.cube(location=(0, 0, 4))
    expected = np.concatenate([picture(), support.points(source)])
    join(solid, model)()
    assert_picture(expected)


def test_a_model_joined_into_a_source(scene):
    source = support.cube()
    api.make_solid(source, api.add_rest_frame(BETA), 0)
    join(support.cube(location=(0, 0, 4)), source)()
    assert_picture(reference.seen(support.points(source), BETA, EYE, 10))
    assert len(picture()) == 16
