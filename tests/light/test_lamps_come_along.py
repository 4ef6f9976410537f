"""Lamps belong to the scenery that they light, and to their parents."""

import bpy
import numpy as np
import pytest
import reference
import support
from editing_kit import select
from support import BETA, EYE

from srwire_blender import api

PLACE = np.array([1.0, 2, 3])


def add_lamp(kind="POINT", location=PLACE, **options):
    return support.add("Lamp", bpy.data.lights.new("Lamp", kind), location, **options)


def shining():
    """Where the lamps stand that Blender would light the scene with."""
    items = bpy.context.evaluated_depsgraph_get().object_instances
    return [
        each.matrix_world.translation[:] for each in items if each.object.type == "LIGHT" and each.object.data.energy
    ]


def assert_seen_at(place, beta=BETA):
    np.testing.assert_allclose(shining(), reference.seen(np.array([place]), beta, EYE, 10), atol=1e-4)
    assert api.problems() == []


def hang(lamp, parent):
    select(lamp, parent)
    bpy.ops.object.parent_set()


def test_a_moving_observer_sees_a_lamp_where_the_scenery_around_it_is(scene):
    mark = support.mesh([PLACE, PLACE + np.array([0.1, 0, 0]), PLACE + np.array([0, 0, 0.1])], faces=[(0, 1, 2)])
    lamp = add_lamp()
    (solid,), rest, _ = api.convert_scenery()
    scene.srwire.observer_velocity = (0, 0.9, 0)
    np.testing.assert_allclose(shining(), support.points(solid)[:1], atol=1e-4)
    assert np.linalg.norm(shining() - PLACE) > 10
    api.restore(mark)
    assert (lamp.srwire.rest_frame, shining()) == (None, [tuple(PLACE)])
    assert rest.srwire.role == "REST_FRAME"


def test_a_new_lamp_joins_the_scenery_unless_the_camera_carries_it_or_the_artist_says_no(scene):
    support.cube()
    rest = api.convert_scenery().rest_frame
    lamps = plain, on_camera, set_free = [add_lamp() for _ in range(3)]
    support.update()
    assert [each.srwire.rest_frame for each in lamps] == [rest] * 3
    on_camera.parent, set_free.srwire.rest_frame = scene.camera, None
    support.update()
    assert [each.srwire.rest_frame for each in lamps] == [rest, None, None]
    other = api.convert([support.cube(), plain], api.add_rest_frame((0, 0, 0))).rest_frame
    assert plain.srwire.rest_frame == other


def test_a_lamp_alone_is_remaining_scenery(scene):
    api.make_solid(support.cube(), api.add_rest_frame((0, 0, 0)))
    lamp = add_lamp()
    assert api.convert_scenery().rest_frame == lamp.srwire.rest_frame
    with pytest.raises(ValueError, match="converted already"):
        api.convert_scenery()


def test_a_collection_takes_its_lamps_along_but_not_those_that_belong_elsewhere(scene):
    street = bpy.data.collections.new("Street")
    scene.collection.children.link(street)
    support.add("House", support.cube().data, collection=street)
    own, chosen, on_camera, outside = (add_lamp(collection=each) for each in (street, street, street, None))
    chosen.srwire.rest_frame = other = api.add_rest_frame((0, 0, 0.5))
    on_camera.parent = scene.camera
    rest = api.convert(street, api.add_rest_frame(BETA), "SOLID").rest_frame
    assert [each.srwire.rest_frame for each in (own, chosen, on_camera, outside)] == [rest, other, None, None]


@pytest.mark.parametrize("style", ["WIRE", "SOLID"])
@pytest.mark.parametrize("parent", ["source before", "source", "result", "rest frame"])
def test_a_lamp_stays_with_its_parent(scene, style, parent):
    source, lamp, rest = support.cube(location=(1, 0, 0)), add_lamp(), api.add_rest_frame(BETA)
    if parent == "source before":
        hang(lamp, source)
    (result,), *_ = api.convert([source], rest, style)
    if parent != "source before":
        hang(lamp, {"source": source, "result": result, "rest frame": rest}[parent])
    assert_seen_at(PLACE)
    rest.location.z += 1
    assert_seen_at(PLACE + np.array([0, 0, 1]))
    result.location.z += 1
    assert_seen_at(PLACE + np.array([0, 0, 1 if parent == "rest frame" else 2]))


def test_a_lamp_follows_its_parent_into_another_rest_frame_and_back_to_rest(scene):
    source, lamp = support.cube(), add_lamp()
    hang(lamp, source)
    solid = api.convert_scenery().results[0]
    solid.srwire.rest_frame = api.add_rest_frame(BETA)
    assert_seen_at(PLACE)
    api.restore(solid)
    assert (lamp.srwire.rest_frame, shining()) == (None, [tuple(PLACE)])


def test_a_lamp_on_a_recorded_car_is_seen_where_the_car_is(scene):
    scene.frame_end, scene.srwire.light_speed = 24, 24
    car = support.mesh([PLACE, PLACE + np.array([0.1, 0, 0]), PLACE + np.array([0, 0, 0.1])], faces=[(0, 1, 2)])
    hang(add_lamp(), car)
    support.key(car, "location", {1: (0, 0, 0), 24: (12, 0, 0)})
    solid = api.make_solid(car, api.add_rest_frame((0, 0, 0)), 0)
    api.record_motion(car)
    scene.srwire.time = 25
    scene.frame_set(20)
    np.testing.assert_allclose(shining(), support.points(solid)[:1], atol=1e-3)
    assert abs(shining()[0][0] - car.location.x - PLACE[0]) > 1


def test_a_lamp_moved_with_its_rest_frame_moves_once(scene):
    lamp = add_lamp()
    lamp.srwire.rest_frame = rest = api.add_rest_frame(BETA)
    select(lamp, rest)
    bpy.ops.transform.translate(value=(0, 0, 3))
    assert_seen_at(PLACE + np.array([0, 0, 3]))


def test_many_lamps_at_rest_need_no_copies_in_the_ray_traced_view(scene):
    support.cube()
    lamps = [add_lamp(location=(x, -3, 3)) for x in range(20)]
    api.convert_scenery()
    scene.srwire.observer_velocity, scene.srwire.ray_traced = (0, 0.5, 0), True
    support.quick_render(scene, (16, 12), 1)
    assert support.render()[..., :3].max() > 0
    assert api.problems() == []
    assert all(lamp.srwire.rest_frame for lamp in lamps)
