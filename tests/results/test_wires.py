import bpy
import numpy as np
import pytest
import reference
import support
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector
from support import BETA, EYE, assert_seen, attribute, points

from srwire_blender import api
from srwire_blender.blender import attributes
from srwire_blender.live import cache


def test_a_wire_is_poly_curves_at_the_apparent_positions(moving_cube):
    cube, _, wire = moving_cube
    assert (wire.type, len(wire.data.curves)) == ("CURVES", 12)
    assert (attribute(wire, "curve_type") == 1).all()
    assert cube.hide_render
    assert cube.hide_get()
    assert_seen(wire, cube)


def test_every_edit_shows_at_once(scene, moving_cube):
    cube, rest, wire = moving_cube
    state = {}
    for owner, name, value, change in [
        (scene.srwire, "time", 12, {"time": 12}),
        (rest.srwire, "velocity", (0.1, 0.5, -0.5), {"beta": (0.1, 0.5, -0.5)}),
        (rest.srwire, "sync_time", 1, {"sync_time": 1}),
        (scene.camera, "location", (1, -7, 2), {"eye": (1, -7, 2)}),
        (rest, "location", (1, 2, 3), {"offset": (1, 2, 3)}),
        (rest, "rotation_euler", (1, 2, 3), {}),
        (cube, "rotation_euler", (0.3, 0, 1), {}),
        (cube.data.vertices[0].co, "x", -3, {}),
        (wire.srwire, "segments", 7, {}),
        (scene.srwire, "observer", support.add("Eye", location=(0, 5, 0)), {"eye": (0, 5, 0)}),
        (scene.srwire, "view", "MEASURED", {"measured": True}),
    ]:
        setattr(owner, name, value)
        state |= change
        assert_seen(wire, cube, **state)


def test_an_update_does_not_cause_another(scene, moving_cube):
    calls = []
    bpy.app.handlers.depsgraph_update_post.append(count := lambda *_: calls.append(1))
    scene.srwire.time = 11
    for _ in range(5):
        support.update()
    bpy.app.handlers.depsgraph_update_post.remove(count)
    assert len(calls) == 1


def test_the_clock_counts_subframes_and_fps_base_but_not_the_range(scene, moving_cube):
    cube, _, wire = moving_cube
    scene.srwire.follow_timeline, scene.srwire.light_speed, scene.srwire.time = True, 3, 2
    scene.render.fps, scene.render.fps_base, scene.frame_start = 30, 1.5, 20
    scene.frame_set(40, subframe=0.5)
    assert_seen(wire, cube, time=2 + 3 * 40.5 / 20)


@pytest.mark.parametrize("parented", [None, "source", "wire", "both"])
def test_moving_the_rest_frame_carries_its_members_once(scene, parented):
    cube, rest = support.cube(location=(2, 0, 0)), api.add_rest_frame(BETA, (1, 0, 1))
    wire, at_rest = api.make_wire(cube, rest, segments=2), support.edge_points(cube, 2) - (1, 0, 1)
    for obj in {"source": [cube], "wire": [wire], "both": [cube, wire], None: []}[parented]:
        obj.parent, obj.matrix_parent_inverse = rest, rest.matrix_world.inverted()
    rest.location = (4, 1, 1)
    expected = reference.seen(at_rest, BETA, EYE, 10, (4, 1, 1))
    np.testing.assert_allclose(points(wire), expected, atol=1e-4)
    if parented == "source":
        cube.parent, cube.matrix_world = None, cube.matrix_world.copy()
        np.testing.assert_allclose(points(wire), expected, atol=1e-4)


def test_speed_and_direction_mirror_the_components_and_can_be_keyed(scene, moving_cube):
    cube, rest, wire = moving_cube
    rest.srwire.direction = (0, 3, 4)
    assert rest.srwire.velocity[:] == pytest.approx((0, 0.45, 0.6))
    rest.srwire.velocity = (0.3, 0.4, 0)
    assert (rest.srwire.speed, *rest.srwire.direction) == pytest.approx((0.5, 0.6, 0.8, 0))
    support.key(rest.srwire, "speed", {0: 0.0, 10: 0.5})
    scene.frame_set(5)
    assert_seen(wire, cube, (0.15, 0.2, 0))


def test_drivers_and_keyed_thickness(scene, moving_cube):
    cube, rest, wire = moving_cube
    rest.driver_add("srwire.velocity", 0).driver.expression = "frame / 100"
    support.key(wire.srwire, "thickness", {0: 0.0, 100: 1.0})
    scene.frame_set(60)
    assert_seen(wire, cube, (0.6, 0, 0))
    assert attribute(wire, "radius") == pytest.approx(0.3)


def test_camera_markers_switch_the_observer_on_their_very_frame(scene, moving_cube):
    cube, _, wire = moving_cube
    scene.timeline_markers.new("a", frame=1).camera = scene.camera
    scene.timeline_markers.new("b", frame=5).camera = api.add_camera((6, -3, 0))
    for frame, eye in ((4, EYE), (5, (6, -3, 0)), (2, EYE)):
        scene.frame_set(frame)
        rest = support.edge_points(cube, 0)[:1]
        assert wire.data.points[0].position[:] == pytest.approx(reference.seen(rest, BETA, eye, 10)[0], abs=1e-4)


@pytest.mark.parametrize("velocity", [(0.8, 0.8, 0), (1, 0, 0), (np.nan, 0, 0)])
def test_a_bad_velocity_is_named_and_others_keep_updating(scene, moving_cube, velocity):
    cube, _, wire = moving_cube
    other = api.add_rest_frame(BETA)
    other.name = "Rocket"
    broken = api.make_wire(support.cube(), other)
    other.srwire.velocity, scene.srwire.time = velocity, 13
    (problem,) = api.problems()
    assert problem.startswith("Rocket: ")
    assert "speed of light" in problem or "finite" in problem
    assert np.isfinite(points(broken)).all()
    assert_seen(wire, cube, time=13)
    other.srwire.velocity = BETA
    assert api.problems() == []
    with pytest.raises(ValueError, match="Rest Frame: "):
        api.add_rest_frame(velocity)


def test_a_curve_that_overshoots_c_is_reported_on_its_frames(scene, moving_cube):
    _, rest, wire = moving_cube
    support.key(rest.srwire, "speed", {0: 0.0, 10: 0.99}, "BACK")
    scene.frame_set(6)
    assert "speed of light" in api.problems()[0]
    assert np.isfinite(points(wire)).all()
    scene.frame_set(10)
    assert api.problems() == []


@pytest.mark.parametrize("spoil", ["camera", "time", "location", "vertex"])
def test_other_trouble_never_gives_nan(scene, moving_cube, spoil):
    cube, _, wire = moving_cube
    if spoil == "camera":
        bpy.data.objects.remove(scene.camera)
    elif spoil == "time":
        scene.srwire.time = np.nan
    else:
        (cube.location if spoil == "location" else cube.data.vertices[0].co).x = np.nan
    assert ("no camera" if spoil == "camera" else "not a finite number") in api.problems()[0]
    assert np.isfinite(points(wire)).all()


def test_attributes_come_when_forced_or_read_by_a_material(moving_cube):
    cube, _, wire = moving_cube
    assert "doppler" not in wire.data.attributes
    wire.srwire.write_attributes = True
    _, emitted, doppler, proper = reference.solve(reference.steady(support.edge_points(cube, 4), BETA), EYE, 10)
    for name, expected in (("doppler", doppler), ("emission_time", emitted), ("proper_time", proper)):
        np.testing.assert_allclose(attribute(wire, name), expected, atol=1e-4)
    wire.srwire.write_attributes = False
    support.update()
    assert "doppler" not in wire.data.attributes
    wire.data.materials[0] = support.glowing(lambda graph: graph.attribute("proper_time"))
    np.testing.assert_allclose(attribute(wire, "proper_time"), proper, atol=1e-4)


@pytest.mark.parametrize("time", [-3.0, 0.0, 0.4])
def test_automatic_segments_in_blenders_own_camera(scene, time):
    scene.render.resolution_x, scene.render.resolution_y, scene.srwire.time = 1920, 1080, time
    camera = api.add_camera((0, 0, 0), (-3, 0.5, 0.3), fov=80)
    ends = np.array([(0, -18, 0.2), (0, 22, 0.3)])
    wire = api.make_wire(support.mesh(ends.tolist(), [(0, 1)]), api.add_rest_frame((0.95, 0, 0)))

    def pixels(world):
        view = np.array([world_to_camera_view(scene, camera, Vector(each)) for each in world])
        return view[view[:, 2] > 0, :2] * (1920, 1080)

    true = pixels(reference.seen(np.linspace(*ends, 4001), (0.95, 0, 0), (0, 0, 0), time))
    true = true[((true > 0) & (true < (1920, 1080))).all(axis=1)]
    assert len(true) > 100
    assert reference.distance_to_polyline(true, pixels(points(wire))).max() < 0.5
    assert len(points(wire)) < 300


def test_a_frame_does_not_depend_on_the_frames_before_or_on_caches(scene):
    scene.srwire.follow_timeline = scene.srwire.depth_cues = True
    wire = api.make_wire(support.cube(size=6), api.add_rest_frame((0.9, 0, 0)))
    api.follow(wire)
    seen = []
    for before in (1, 240, None):
        scene.frame_set(before) if before else cache.forget()
        scene.frame_set(60)
        seen.append((points(wire).tobytes(), attribute(wire, "radius").tobytes()))
    assert seen[0] == seen[1] == seen[2]


def test_unchanged_wires_are_not_written(scene, moving_cube, monkeypatch):
    cube, _, wire = moving_cube
    scene.srwire.follow_timeline = True
    api.make_wire(cube, api.add_rest_frame((0, 0, 0)))
    written, write = [], attributes.write_positions
    monkeypatch.setattr(attributes, "write_positions", lambda data, values: (written.append(data), write(data, values)))
    for frame in (2, 3, 3):
        scene.frame_set(frame)
    assert written == [wire.data] * 2


def test_viewport_detail_thins_the_viewport_but_not_the_render(scene, moving_cube):
    _, _, wire = moving_cube
    wire.srwire.segments, wire.srwire.thickness = 8, 0.1
    full = support.render()
    scene.srwire.viewport_detail = 0.1
    assert len(points(wire)) == 12 * 2
    np.testing.assert_array_equal(support.render(), full)
    assert len(points(wire)) == 12 * 2


def test_depth_cues_follow_the_object(scene, moving_cube):
    *_, wire = moving_cube
    api.set_look("PAPER")
    for scene.srwire.time in (10, 14):
        order = np.argsort(points(wire)[:, 1])
        radius, color = attribute(wire, "radius")[order], attribute(wire, "srwire_color")[order, 0]
        assert radius[0] / radius[-1] == pytest.approx(1.45 / 0.55, rel=1e-3)
        assert (np.diff(color) > -1e-6).all()
        assert color[-1] > 0.3
    scene.srwire.depth_thickness = 0
    assert np.ptp(attribute(wire, "radius")) == 0


def test_edge_colours_by_precedence(scene, moving_cube):
    cube, _, wire = moving_cube

    def count(color):
        return int(np.isclose(attribute(wire, "srwire_color")[::5, :3], color, atol=1e-3).all(axis=1).sum())

    assert count(scene.srwire.ink_color) == 12
    for color in ((0, 1, 0), (0, 0, 1)):
        cube.data.materials.append(support.glowing(color))
    cube.data.polygons[0].material_index = 1
    assert (count((0, 1, 0)), count((0, 0, 1))) == (8, 4)
    cube.data.materials[1].node_tree.nodes["Emission"].inputs[0].default_value = (1, 0, 1, 1)
    assert count((1, 0, 1)) == 4
    for domain in ("POINT", "CORNER"):
        layer = cube.data.color_attributes.new("Paint", "FLOAT_COLOR", domain)
        owners = (
            cube.data.vertices
            if domain == "POINT"
            else [cube.data.vertices[each.vertex_index] for each in cube.data.loops]
        )
        layer.data.foreach_set("color", [c for vertex in owners for c in (*(np.array(vertex.co) / 2 + 0.5), 1)])
        cube.data.update_tag()
        np.testing.assert_allclose(
            attribute(wire, "srwire_color")[:, :3], support.edge_points(cube, 4) / 2 + 0.5, atol=1e-6
        )
        cube.data.color_attributes.remove(layer)
    api.color_edges(cube, (1, 0, 0), [0, 1])
    wire.srwire.color = (1, 1, 0)
    assert (count((1, 0, 0)), count((1, 1, 0))) == (2, 10)


def test_feature_edges(scene):
    cube = support.cube()
    cube.modifiers.new("", "TRIANGULATE")
    wire = api.convert([cube], edges="FEATURE").results[0]
    assert len(wire.data.curves) == 12
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=3, y_subdivisions=3)
    grid = bpy.context.object
    inner = [edge for edge in grid.data.edges if all(grid.data.vertices[v].co.length < 0.6 for v in edge.vertices)]
    inner[0].use_seam = inner[1].use_edge_sharp = True
    wire = api.convert([grid], edges="FEATURE").results[0]
    for switch, left in (("use_seams", 13), ("use_boundaries", 1)):
        setattr(wire.srwire, switch, False)
        support.update()
        assert len(wire.data.curves) == left


@pytest.mark.parametrize("switch", ["depth_cues", "doppler"])
def test_a_heavy_wire_gets_the_same_picture_from_its_material(scene, moving_cube, tmp_path, monkeypatch, switch):
    *_, wire = moving_cube
    api.set_look("PAPER")
    wire.srwire.thickness, wire.srwire.color, wire.srwire.segments = 0.2, (0.6, 0.2, 0.1), 16
    scene.srwire.depth_cues, scene.srwire.doppler = switch == "depth_cues", switch == "doppler"
    scene.srwire.exposure = 1
    expected, material, radii = support.render(), wire.data.materials[0], attribute(wire, "radius")
    api.export_svg(scene, tmp_path / "light.svg")
    monkeypatch.setattr("srwire_blender.sources.reading._HEAVY_POINTS", 10)
    wire.update_tag()
    assert np.ptp(attribute(wire, "srwire_color"), axis=0).max() == 0
    assert (wire.data.materials[0], support.drawn_materials(wire) == [material]) == (material, False)
    np.testing.assert_allclose(attribute(wire, "radius"), radii, rtol=1e-5)
    np.testing.assert_allclose(support.render(), expected, atol=0.04)
    api.export_svg(scene, tmp_path / "heavy.svg")
    assert (tmp_path / "heavy.svg").read_text() == (tmp_path / "light.svg").read_text()
    scene.srwire.depth_cues = scene.srwire.doppler = False
    assert np.ptp(attribute(wire, "radius")) == 0
    assert not support.drawn_materials(wire)[0].name.endswith("(srwire copy)")
