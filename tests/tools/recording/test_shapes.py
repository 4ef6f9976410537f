"""Recorded shapes, beside an independent solver."""

import bpy
import numpy as np
import pytest
import reference
import shape_kit as kit
import support
from scenery_kit import on_grid, with_nodes
from shape_kit import FRAME, exact, modelled, recorded_rod
from support import EYE, attribute, points

from srwire_blender import api
from srwire_blender.blender import attributes, geometry

pytestmark = pytest.mark.slow

FAST = (0.9, 0, 0)


@pytest.mark.parametrize("view", ["SEEN", "MEASURED"])
@pytest.mark.parametrize(
    ("beta", "observer"),
    [(FAST, (0, 0, 0)), ((0, 0, 0), (0, 0, 0)), ((0.3, -0.8, 0.2), (0.2, 0.5, 0)), ((0.99, 0, 0), (0, 0, 0))],
)
def test_each_point_is_shown_at_its_own_time(scene, view, beta, observer):
    source, wire, formula, frames = recorded_rod(scene, beta)
    scene.srwire.view, scene.srwire.observer_velocity = view, observer
    wire.srwire.write_attributes = True
    rest = modelled(source, 4)
    for time in (-70, 3, 10, 14.3, 300):
        scene.srwire.time = time
        seen, emitted, doppler, _ = exact(
            rest, formula, frames, beta, time, velocity=observer, measured=view == "MEASURED"
        )
        far = 1e-5 * np.abs(seen).max()
        np.testing.assert_allclose(points(wire), seen, atol=5e-4 + far)
        np.testing.assert_allclose(attribute(wire, "emission_time"), emitted, atol=5e-4 + far)
        np.testing.assert_allclose(attribute(wire, "doppler"), doppler, rtol=3e-3)
    assert api.problems() == []


def test_unrecorded_and_cleared_sources_take_the_current_frame(scene):
    source, wire, formula, frames = recorded_rod(scene, FAST)
    api.clear_shape(source)
    scene.frame_set(9)
    rest = modelled(source, 4)
    now = reference.seen(formula(rest, np.full(len(rest), 9)), FAST, EYE, 10)
    np.testing.assert_allclose(points(wire), now, atol=2e-4)
    assert np.abs(now - exact(rest, formula, frames, FAST)[0]).max() > 0.3
    assert not [mesh for mesh in bpy.data.meshes if "Recording" in mesh.name]


@pytest.mark.parametrize("levels", [0, 2])
def test_a_solid(scene, levels):
    _, solid, formula, frames = recorded_rod(scene, FAST, solid=True, pieces=levels)
    steps = 2**levels
    rest = np.array([(x, 0, z) for x in np.linspace(-4, 4, 8 * steps + 1) for z in np.linspace(0, 1, steps + 1)])
    support.assert_same_set(points(solid), exact(rest, formula, frames, FAST)[0], 5e-4)


def test_proper_time_includes_each_points_own_speed(scene):
    source, wire, formula, frames = recorded_rod(scene, count=2)
    wire.srwire.write_attributes = True
    rest = modelled(source, 4)
    for time in (-5, 25, 90):
        scene.srwire.time = time
        tau = np.linspace(0, exact(rest, formula, frames, time=time)[3], 4001)
        path = np.array([formula(rest, np.clip(each / FRAME, *frames)) for each in tau])
        ticks = np.sqrt(np.diff(tau, axis=0) ** 2 - (np.diff(path, axis=0) ** 2).sum(axis=2))
        expected = ticks.sum(axis=0) * np.sign(tau[-1])
        assert np.abs(expected - tau[-1]).max() > 0.1
        np.testing.assert_allclose(attribute(wire, "proper_time"), expected, atol=2e-3)


def test_a_cycle_loops(scene):
    source, wire, formula, _ = recorded_rod(scene)
    frames = (3, 3 + kit.PERIOD)
    api.record_shape(source, frames)
    source.srwire.loop_shape = wire.srwire.write_attributes = True
    for time in (-40, 10, 11, 200):
        scene.srwire.time = time
        seen, _, doppler, _ = exact(modelled(source, 4), formula, frames, time=time, loop=True)
        np.testing.assert_allclose(points(wire), seen, atol=1e-3)
        np.testing.assert_allclose(attribute(wire, "doppler"), doppler, rtol=3e-3)
    api.record_shape(source, (3, 40))
    assert "cannot loop" in api.problems()[0]


def _armature(obj):
    rig = support.add("Rig", bpy.data.armatures.new("Rig"))
    bpy.context.view_layer.objects.active = rig
    bpy.ops.object.mode_set(mode="EDIT")
    rig.data.edit_bones.new("Bone").tail = (0, 1, 0)
    bpy.ops.object.mode_set(mode="OBJECT")
    obj.vertex_groups.new(name="Bone").add(range(len(obj.data.vertices)), 1, "REPLACE")
    obj.modifiers.new("Rig", "ARMATURE").object = rig
    rig.pose.bones[0].rotation_mode = "XYZ"
    support.key(rig.pose.bones[0], "rotation_euler", {-30: (0, 0, 0), -4: (0, 0.9, 0), 30: (0, -0.3, 0)})
    return lambda rest, frames: kit.turned(rest, np.interp(frames, (-30, -4, 30), (0, 0.9, -0.3)))


def _lattice(obj):
    lattice = support.add("Lattice", bpy.data.lattices.new("Lattice"))
    lattice.scale = (10, 10, 10)
    lattice.data.interpolation_type_u = lattice.data.interpolation_type_v = "KEY_LINEAR"
    lattice.data.interpolation_type_w = "KEY_LINEAR"
    for point in lattice.data.points:
        point.co_deform.z += 0.2 * point.co.x
    modifier = obj.modifiers.new("Lattice", "LATTICE")
    modifier.object = lattice
    support.key(modifier, "strength", {-20: 0.0, 20: 1.0})
    return lambda rest, frames: rest + np.outer(0.2 * rest[:, 0] * np.interp(frames, (-20, 20), (0, 1)), (0, 0, 1))


def _nodes(obj):
    def build(graph, own):
        frame = graph.value(graph.node("GeometryNodeInputSceneTime").outputs["Frame"])
        offset = graph.out("ShaderNodeCombineXYZ", 0.0, 0.0, graph.math("SINE", frame * 0.15))
        return [graph.out("GeometryNodeSetPosition", own, named={"Offset": offset})]

    with_nodes(obj, build)
    return lambda rest, frames: rest + np.outer(np.sin(0.15 * frames), (0, 0, 1))


def _wheel_on_a_cart(obj):
    cart = support.add("Cart")
    obj.parent = cart
    obj.scale = (0.05, 0.05, 0.05)
    kit.drive(cart, "location", "0.01 * frame", 0)
    kit.drive(obj, "rotation_euler", "1.1 * frame", 1)
    return lambda rest, frames: kit.turned(0.05 * rest, 1.1 * frames) + np.outer(0.01 * frames, (1, 0, 0))


def _deforming_on_a_cart(obj):
    swing = kit.swing(obj)
    kit.drive(obj, "rotation_euler", "0.02 * frame", 2)
    return lambda rest, frames: kit.turned(swing(rest, frames), 0.02 * frames, axis=2)


@pytest.mark.parametrize("solid", [False, True])
@pytest.mark.parametrize("animate", [_armature, _lattice, _nodes, _wheel_on_a_cart, _deforming_on_a_cart])
def test_whatever_moves_vertices(scene, animate, solid):
    frames = kit.stage(scene, (-40, 40))
    source = kit.rod(faces=solid)
    formula = animate(source)
    rest = api.add_rest_frame(FAST)
    result = api.make_solid(source, rest, 0) if solid else api.make_wire(source, rest, segments=2)
    api.record_shape(source, frames)
    own = attributes.positions(source.data).astype(float) if solid else modelled(source, 2)
    for frame, time in ((1, 8), (7, 10), (30, 11.5)):
        scene.srwire.time = time
        scene.frame_set(frame)
        np.testing.assert_allclose(points(result), exact(own, formula, frames, FAST, time)[0], atol=1e-3)
        assert api.problems() == []


@pytest.mark.parametrize("converted_first", [True, False])
def test_moving_instances(scene, converted_first):
    frames = kit.stage(scene, (-40, 40))
    source = support.mesh([(0, 0, 0)])

    def build(graph, _):
        frame = graph.value(graph.node("GeometryNodeInputSceneTime").outputs["Frame"])
        rotation = graph.out("ShaderNodeCombineXYZ", 0.0, frame * 0.2, 0.0)
        return [on_grid(graph, graph.out("GeometryNodeMeshCube"), 2, 4, Rotation=rotation)]

    with_nodes(source, build)
    rest = api.add_rest_frame(FAST)
    if not converted_first:
        api.record_shape(source, frames)
        assert set(scene.objects) == {scene.camera, source, rest}
        assert not source.hide_render
    solid = api.make_solid(source, rest, 0)
    if converted_first:
        api.record_shape(source, frames)
    corners = np.array([(x, y, z) for x in (-0.5, 0.5) for y in (-0.5, 0.5) for z in (-0.5, 0.5)])
    places = np.repeat([(x, y, 0) for x in (-2, 2) for y in (-2, 2)], 8, axis=0)
    seen = exact(np.tile(corners, (4, 1)), lambda own, at: kit.turned(own, 0.2 * at) + places, frames, FAST)[0]
    support.assert_same_set(points(solid), seen, 2e-3)
    assert api.problems() == []


@pytest.mark.parametrize("kind", ["CLOTH", "SOFT_BODY", "ZONE"])
def test_a_simulation_is_played_from_its_start(scene, kind):
    kit.stage(scene)
    scene.frame_end = 14
    scene.srwire.light_speed = 12
    source = kit.rod(faces=True)
    support.rising(source) if kind == "ZONE" else source.modifiers.new("Simulation", kind)
    played = support.points_by_frame("Rod", range(1, 15))[:, :, 2]
    bpy.ops.ptcache.free_bake_all()
    source.update_tag()
    solid = api.make_solid(source, api.add_rest_frame((0, 0, 0)), 0)
    api.record_shape(source, (4, 14))
    scene.srwire.view = "MEASURED"
    assert np.ptp(played, axis=0).max() > 0.01
    for frame in (4, 9, 14):
        scene.srwire.time = frame * 12 / kit.FPS
        np.testing.assert_allclose(points(solid)[:, 2], played[frame - 1], atol=2e-4)
    assert api.problems() == []


def _accelerating(points_, formula, frames, push):
    """Born-rigid coordinates about an origin in hyperbolic motion along x."""

    def events(tau):
        x, y, z = formula(points_, np.clip(tau / FRAME, *frames)).T
        reach = x + 1 / push
        return np.column_stack([reach * np.sinh(push * tau), reach * np.cosh(push * tau) - 1 / push, y, z])

    events.count = len(points_)
    return events


@pytest.mark.parametrize("view", ["SEEN", "MEASURED"])
@pytest.mark.parametrize("parented", [False, True])
def test_on_a_recorded_path(scene, view, parented):
    frames = kit.stage(scene, (-60, 100), time=18)
    source = kit.rod()
    formula = kit.swing(source)
    rest = api.add_rest_frame((0, 0, 0))
    wire = api.make_wire(source, rest, segments=2)
    source.parent = rest if parented else None
    kit.drive(rest, "location", f"(sqrt(1 + pow(0.05 * {FRAME} * frame, 2)) - 1) / 0.05", 0)
    scene.frame_set(0)
    api.record_shape(source, frames)
    api.record_motion(rest, frames)
    scene.srwire.view, wire.srwire.write_attributes = view, True
    lines = _accelerating(modelled(source, 2), formula, frames, 0.05)
    seen, _, doppler, _ = reference.solve(lines, EYE, 18, measured=view == "MEASURED", reach=40)
    np.testing.assert_allclose(points(wire), seen, atol=2e-3)
    np.testing.assert_allclose(attribute(wire, "doppler"), doppler, rtol=3e-3)
    assert api.problems() == []


@pytest.mark.parametrize("on_a_path", [False, True])
def test_in_a_spinning_rest_frame(scene, on_a_path):
    source, wire, formula, frames = recorded_rod(scene, (0, 0, 0) if on_a_path else support.BETA)
    rest = wire.srwire.rest_frame
    if on_a_path:  # It is seen partly beyond the path's end.
        kit.drive(rest, "location", f"0.75 * {FRAME} * frame", 0)
        api.record_motion(rest, (-20, 0))
    rest.srwire.spin, wire.srwire.write_attributes = (0, 0, 0.1), True

    def spun(own, at):
        return kit.turned(formula(own, at), 0.1 * FRAME * at, axis=2)

    seen, _, doppler, _ = exact(modelled(source, 4), spun, frames)
    np.testing.assert_allclose(points(wire), seen, atol=2e-3)
    np.testing.assert_allclose(attribute(wire, "doppler"), doppler, rtol=5e-3)
    rest.srwire.spin = (0, 0, 0.24)
    assert "faster than light" in api.problems()[0]


def test_moving_the_rest_frame_or_the_result_needs_no_new_recording(scene):
    source, wire, formula, frames = recorded_rod(scene)
    wire.srwire.rest_frame.location = (1, 2, 0)
    wire.srwire.rest_frame.srwire.sync_time = -1
    wire.location = (0, 0, 1)
    lines = kit.worldlines(
        modelled(source, 4), lambda *each: formula(*each) + np.array([0, 0, 1]), frames, support.BETA, (1, 2, 0), -1
    )
    np.testing.assert_allclose(points(wire), reference.solve(lines, EYE, 10)[0], atol=5e-4)
    assert api.problems() == []


def test_a_shared_wire_may_have_recorded_and_plain_sources(scene):
    frames = kit.stage(scene)
    cube, source = support.cube(), kit.rod()
    formula = kit.swing(source)
    (wire,) = api.convert([cube, source], api.add_rest_frame(FAST), merge=True).results
    wire.srwire.segments = 3
    api.record_shape(source, frames)
    expected = [reference.seen(modelled(cube, 3), FAST, EYE, 10), exact(modelled(source, 3), formula, frames, FAST)[0]]
    np.testing.assert_allclose(points(wire), np.vstack(expected), atol=5e-4)


def test_selected_edges_and_faces_keep_their_own_vertices(scene):
    frames = kit.stage(scene)
    source = support.mesh([(9, 9, 9), (-1, 0, 0), (2, 0, 0), (2, 0, 1), (5, 5, 5)], [(0, 4)], [(1, 2, 3)])
    formula = kit.swing(source, 200)
    for edge in source.data.edges:
        edge.select = set(edge.vertices) == {2, 3}
    rest = api.add_rest_frame(FAST)
    wire, solid = api.make_wire(source, rest, True, 1), api.make_solid(source, rest, 0)
    api.record_shape(source, frames)
    seen = exact(attributes.positions(source.data).astype(float), formula, frames, FAST)[0]
    support.assert_same_set(points(wire), seen[2:4])
    support.assert_same_set(points(solid), seen[1:4])


def test_trackers_follow_and_a_rest_ghost_shows_the_current_frame(scene):
    source, wire, formula, frames = recorded_rod(scene, pieces=1)
    tracker = api.add_tracker(wire)
    own = attributes.positions(source.data).astype(float)
    posed = formula(own, exact(own, formula, frames)[3] / FRAME)
    support.update()
    centre = (posed.min(axis=0) + posed.max(axis=0)) / 2
    np.testing.assert_allclose(tracker.location, reference.seen(centre, support.BETA, EYE, 10)[0], atol=1e-3)
    wire.srwire.view = "REST"
    scene.frame_set(11)
    np.testing.assert_allclose(points(wire), formula(modelled(source, 1), np.full(16, 11)), atol=2e-4)


def test_the_renders_subdivision_is_recorded(scene):
    frames = kit.stage(scene, (0, 4))
    source = kit.rod(faces=True)
    kit.swing(source)
    modifier = source.modifiers.new("Smooth", "SUBSURF")
    modifier.levels, modifier.render_levels = 0, 1
    solid = api.make_solid(source, api.add_rest_frame(FAST), 0)
    api.record_shape(source, frames)
    assert (len(points(solid)), modifier.levels, api.problems()) == (17 * 3, 0, [])


@pytest.mark.parametrize("solid", [False, True])
@pytest.mark.parametrize(("count", "period", "beta"), [(2, 57, FAST), (2, 26, (0, 0, 0)), (40, 30, (-0.5, -0.6, 0))])
def test_automatic_detail_keeps_the_pixel_bound(scene, count, period, beta, solid):
    frames = kit.stage(scene, (-60, 20))
    support.quick_render(scene, (1280, 720))
    scene.camera.data.lens = 20
    source = kit.rod(count, faces=solid)
    formula = kit.swing(source, period)
    result = (api.make_solid if solid else api.make_wire)(source, api.add_rest_frame(beta))
    api.record_shape(source, frames)
    for time in (8.5, 10, 14):
        scene.srwire.time = time
        seen = support.on_screen(exact(np.linspace((-4, 0, 0), (4, 0, 0), 300), formula, frames, beta, time)[0])
        drawn = support.to_world(points(result), scene.camera.matrix_world.inverted())
        drawn = drawn[:, :2] / -drawn[:, 2:] / np.tan(scene.camera.data.angle / 2) * 640
        ends = geometry.edge_vertices(result.data) if solid else geometry.segment_starts(result.data)[:, None] + (0, 1)
        if solid:
            ends = ends[np.bincount(geometry.corner_edges(result.data)) == 1]
        seen = seen[~np.isnan(seen[:, 0])]
        errors = np.min([reference.distance_to_polyline(seen, drawn[each]) for each in ends], axis=0)
        assert errors.max(initial=0) < (1 if solid else 0.5)
        assert len(drawn) < (20_000 if solid else 400)
