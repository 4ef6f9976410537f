import bpy
import numpy as np
import pytest
import reference
import shape_kit as kit
import support
from support import EYE, points

from srwire_blender import api
from srwire_blender.store import paths
from srwire_blender.store.roles import is_recorded


def _falling(scene, count=1):
    """Small cubes that fall freely from frame 1. Returns them, and the first's heights on frames 1 to 20."""
    scene.frame_end, scene.srwire.light_speed, scene.srwire.time = 20, 12, 16
    cubes = []
    for index in range(count):
        cubes.append(support.cube(size=0.01, location=(index, 0, 2)))
        bpy.ops.rigidbody.object_add()
        cubes[-1].rigid_body.linear_damping = 0
    heights = support.points_by_frame(cubes[0].name, range(1, 21))[:, :, 2].mean(axis=1)
    scene.frame_set(1)
    scene.rigidbody_world.time_scale = 1  # Drops the cache.
    return cubes, heights


@pytest.mark.parametrize("baked", [False, True])
@pytest.mark.parametrize("record", [api.record_motion, api.record_shape])
def test_a_rigid_body_falls_smoothly(scene, record, baked):
    (cube,), heights = _falling(scene)
    wire = api.make_wire(cube, api.add_rest_frame((0, 0, 0)), segments=1)
    wire.srwire.write_attributes = True
    if baked:
        bpy.ops.ptcache.bake_all()
    record(cube, (3, 20))
    fall = np.polynomial.Polynomial.fit(np.arange(1, 21) / 2, heights, 2)

    def events(time):
        return np.column_stack([time, 0 * time, 0 * time, fall(np.clip(time, 1.5, 10))])

    events.count = 1
    for time in (13.1, 16, 16.15, 16.3):
        scene.srwire.time = time
        seen, _, doppler, _ = reference.solve(events, EYE, time)
        np.testing.assert_allclose(points(wire).mean(axis=0), seen[0], atol=1e-3)
        np.testing.assert_allclose(support.attribute(wire, "doppler"), doppler[0], rtol=3e-3)


@pytest.mark.parametrize("record", [api.record_motion, api.record_shape])
def test_only_an_edit_makes_a_recorded_body_stale(scene, tmp_path, record):
    cubes, _ = _falling(scene, 2)
    api.make_wire(cubes[0], api.add_rest_frame((0, 0, 0)))
    record(cubes[0])
    scene = support.reopen(tmp_path / "bodies.blend")
    for frame in (15, 1, 7):
        scene.frame_set(frame)
        assert api.problems() == []
    bpy.data.objects["Cube.001"].rigid_body.mass = 5  # The two never touch.
    assert api.problems() == []
    bpy.data.objects["Cube"].rigid_body.linear_damping = 0.5
    assert "has changed since" in api.problems()[0]


@pytest.mark.parametrize("with_keys", [False, True])
def test_many_selected_objects_take_one_pass(scene, with_keys):
    cubes, _ = _falling(scene, 3)
    if with_keys:
        cubes.append(support.cube())
        support.key(cubes[-1], "location", {1: (5, 0, 0), 20: (7, 0, 0)})
    still = support.cube()
    results = api.convert([*cubes, still], api.add_rest_frame((0, 0, 0))).results
    for obj in scene.objects:
        obj.select_set(obj in results)
    bpy.context.view_layer.objects.active = results[0]
    visited = []
    bpy.app.handlers.frame_change_pre.append(lambda *_: visited.append(scene.frame_current_final))
    try:
        bpy.ops.srwire.record_motion(name=cubes[0].name, with_selected=True, fit=True)
    finally:
        bpy.app.handlers.frame_change_pre.pop()
    assert list(map(is_recorded, [*cubes, still])) == [True] * len(cubes) + [False]
    assert len(visited) - 1 == len(set(visited)) == (19 * paths.SAMPLES_PER_FRAME + 1 if with_keys else 20)
    assert scene.srwire.light_speed == pytest.approx(9.81 * 19 / kit.FPS / 0.9, rel=0.03)
    assert api.problems() == []


def test_if_one_is_too_fast_none_is_recorded(scene):
    slow, fast = support.add("Slow"), support.add("Fast")
    support.key(slow, "location", {1: (0, 0, 0), 9: (0.1, 0, 0)})
    support.key(fast, "location", {1: (0, 0, 0), 9: (900, 0, 0)})
    with pytest.raises(ValueError, match="Fast: it moves faster than light"):
        api.record_motion([slow, fast], (1, 9))
    assert not (is_recorded(slow) or is_recorded(fast))
