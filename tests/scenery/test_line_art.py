"""Line Art that outlines a source goes on outlining it."""

import bpy
import numpy as np
import pytest
import support
from editing_kit import select

from srwire_blender import api


@pytest.fixture
def outlined(scene):
    """A cube in a collection of its own, and a Grease Pencil object that outlines it."""
    cube, props = support.cube(rotation=(0.4, 0.3, 0.5)), bpy.data.collections.new("Props")
    scene.collection.children.link(props)
    props.objects.link(cube)
    scene.collection.objects.unlink(cube)
    bpy.ops.object.grease_pencil_add(type="LINEART_OBJECT")
    bpy.context.object.modifiers[0].source_collection = props
    scene.srwire.tidy = True
    return cube, bpy.context.object


def strokes(pencil):
    bpy.context.scene.frame_set(bpy.context.scene.frame_current + 1)
    layers = pencil.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.layers
    frames = filter(None, (layer.current_frame() for layer in layers))
    return np.array([point.position for frame in frames for each in frame.drawing.strokes for point in each.points])


@pytest.mark.parametrize("kind", ["OBJECT", "COLLECTION", "SCENE"])
def test_at_rest_the_strokes_stay_and_in_flight_they_follow(outlined, kind):
    cube, pencil = outlined
    pencil.modifiers[0].source_type = kind
    before = strokes(pencil)
    (solid,), rest, _ = api.convert_scenery()
    support.assert_same_set(strokes(pencil), before)
    rest.srwire.velocity = (0, 0, 0.2)
    rest.srwire.sync_time = -5
    assert strokes(pencil)[:, 2].mean() == pytest.approx(support.points(solid)[:, 2].mean(), abs=0.5)
    assert support.points(solid)[:, 2].mean() > 0.7
    assert api.problems() == []
    select(solid)
    bpy.ops.object.delete()
    assert pencil.modifiers[0].source_object == cube
    support.assert_same_set(strokes(pencil), before)


def test_what_a_collection_keeps_out_of_line_art_stays_out(outlined):
    cube, pencil = outlined
    pencil.modifiers[0].source_type, cube.users_collection[0].lineart_usage = "SCENE", "EXCLUDE"
    api.convert_scenery()
    assert not len(strokes(pencil))


def test_another_choice_of_the_artists_stays(outlined):
    cube, pencil = outlined
    solid = api.make_solid(cube, api.add_rest_frame((0, 0, 0)))
    pencil.modifiers[0].source_object = other = support.cube()
    api.restore(solid)
    assert pencil.modifiers[0].source_object == other


def test_a_wire_has_no_faces_to_outline(outlined):
    cube, pencil = outlined
    api.make_wire(cube, api.add_rest_frame((0, 0, 0)))
    (problem,) = api.problems()
    assert problem.startswith(f'{pencil.name}: its Line Art outlines "Cube"')
