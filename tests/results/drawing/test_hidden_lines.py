"""Hidden lines, beside rays that are marched through spacetime."""

import bpy
import numpy as np
import pytest
import reference
import support
from drawing_kit import distances, lines, pixels, svg_lines, svg_root
from support import EYE, points

from srwire_blender import api
from srwire_blender.results.drawing import covers, occluders

pytestmark = pytest.mark.slow

TIME = 10


def _from_a_corner(scene):
    support.quick_render(scene, (800, 600))
    api.add_camera((7, -8, 6))
    scene.srwire.hidden_lines = "HIDE"


@pytest.mark.parametrize("edges", ["ALL", "FEATURE", "OUTLINE"])
@pytest.mark.parametrize("speed", [0, 0.3, 0.95])
def test_a_cube_from_a_corner_shows_nine_edges(scene, edges, speed):
    _from_a_corner(scene)
    rest = api.add_rest_frame((speed, 0, 0))
    (wire,) = api.convert([support.cube()], rest, edges=edges).results
    api.appear_here(rest)
    assert len(lines(wire)) == 9
    scene.srwire.hidden_lines = "SHOW"
    assert len(lines(wire)) == 12


def _is_in_the_box(positions, half, beta, offset, spin, measured, eye):
    """Whether the points (N, 3) of the picture lie in a box: each stands for one event."""
    times = TIME - np.linalg.norm(positions - eye, axis=1) * (not measured)
    at_rest = reference.boost(np.column_stack([times, positions - offset]), -np.array(beta))
    angles = -spin * at_rest[:, 0]
    x, y, z = at_rest[:, 1:].T
    own = np.column_stack([np.cos(angles) * x - np.sin(angles) * y, np.sin(angles) * x + np.cos(angles) * y, z])
    return (np.abs(own) < np.array(half) - 2e-3).all(axis=1)


@pytest.mark.parametrize("case", ["seen", "measured", "spin", "solid", "from outside"])
def test_surfaces_hide_lines_across_rest_frames(scene, case):
    support.quick_render(scene, (800, 600))
    scene.srwire.hidden_lines = "HIDE"
    measured = case == "measured"
    scene.srwire.view = "MEASURED" if measured else "SEEN"
    boxes = [((0.7, 0.5, 0.9), (0.7, 0, 0), (-7 if measured else -1.6, -3, 0.2), 0.4 * (case == "spin"))]
    boxes.append(((1.4, 1.0, 0.6), (0, 0, -0.5), (0.3, 1, 5.2 if measured else 0.3), 0))
    wires = []
    for index, (half, beta, offset, spin) in enumerate(boxes):
        source = support.cube(location=offset)
        source.scale = half
        rest = api.add_rest_frame(beta, offset)
        rest.srwire.spin = (0, 0, spin)
        wires.append(api.make_solid(source, rest) if (case, index) == ("solid", 0) else api.make_wire(source, rest))
    if case == "from outside":
        scene.srwire.observer = support.add("Observer", location=EYE)
        api.add_camera((2, -11, 2))
    support.update()
    camera = np.array(scene.camera.location)
    shares = np.linspace(0.3, 0.999, 700)[:, None]

    def are_behind(seen):
        rays = (camera + shares[:, None] * (seen - camera)).reshape(-1, 3)
        return [_is_in_the_box(rays, *box, measured, EYE).reshape(len(shares), -1).any(axis=0) for box in boxes]

    covered = 0
    for wire, (_, beta, offset, spin) in list(zip(wires, boxes, strict=True))[case == "solid" :]:
        rest_points = support.edge_points(wire.srwire.source, 41).reshape(12, 42, 3)[:, 1:-1].reshape(-1, 3) - offset
        seen = reference.seen(rest_points, beta, EYE, TIME, offset, spin=(0, 0, spin), measured=measured, reach=100)
        behind = are_behind(seen)
        hidden = np.any(behind, axis=0).reshape(12, -1)
        covered += (behind[0] & ~behind[1]).sum() * (wire == wires[1])
        is_clear = (hidden == np.roll(hidden, 1, axis=1)) & (hidden == np.roll(hidden, -1, axis=1))
        for aside in 0.015 * np.array([(1, 0, 1), (1, 0, -1), (-1, 0, 1), (-1, 0, -1)]):  # About two pixels.
            is_clear &= ~hidden | np.any(are_behind(seen + aside), axis=0).reshape(12, -1)
        is_drawn = (distances(seen, lines(wire)) < 0.02).reshape(12, -1)
        assert np.array_equal(is_drawn[is_clear], ~hidden[is_clear])
        assert 0.1 < hidden[is_clear].mean() < 0.9
    assert covered > 20
    assert api.problems() == []


def test_a_line_ends_within_half_a_pixel_of_what_hides_it(scene):
    support.quick_render(scene, (800, 600))
    scene.srwire.hidden_lines = "HIDE"
    still = api.add_rest_frame((0, 0, 0))
    api.make_wire(support.cube(location=(0, -4, 0)), still)
    left, right = lines(api.make_wire(support.mesh([(-3, 0, 0), (3, 0, 0)], [(0, 1)]), still))
    np.testing.assert_allclose(
        pixels(np.array([left[-1], right[0]])), pixels(np.array([(-1, -5, 0), (1, -5, 0)])), atol=0.5
    )


def test_what_is_not_rendered_hides_nothing(scene):
    scene.srwire.hidden_lines = "HIDE"
    still = api.add_rest_frame((0, 0, 0))
    cover = api.make_solid(support.cube(location=(0, -4, 0)), still)
    wire = api.make_wire(support.mesh([(-1, 0, 0), (1, 0, 0)], [(0, 1)]), still)
    assert lines(wire) == []
    cover.hide_render = True
    assert len(lines(wire)) == 1
    cover.hide_render = False
    cover.srwire.source.location.z = 3
    assert len(lines(wire)) == 1


def test_dashes_are_thin_and_lie_on_the_hidden_edges(scene):
    _from_a_corner(scene)
    scene.srwire.hidden_lines = "DASH"
    wire = api.make_wire(support.cube(), api.add_rest_frame((0, 0, 0)))
    wire.srwire.thickness = 0.04
    is_thin = support.attribute(wire, "radius") < 0.015
    far = np.array([-1, 1, -1])
    hidden = [np.array([far, far * (1 - 2 * axis)]) for axis in np.eye(3)]
    assert distances(points(wire)[is_thin], hidden).max() < 1e-4
    dashes = lines(wire)[9:]
    assert len(dashes) > 15
    assert sum(np.linalg.norm(each[-1] - each[0]) for each in dashes) == pytest.approx(3, rel=0.05)


@pytest.mark.parametrize("engine", ["CYCLES", "BLENDER_WORKBENCH"])
def test_the_viewport_a_render_and_a_drawing_agree(scene, tmp_path, engine):
    _from_a_corner(scene)
    support.quick_render(scene, (400, 300))
    scene.render.engine, scene.render.film_transparent = engine, True
    rest = api.add_rest_frame((0.6, 0, 0))
    wire = api.make_wire(support.cube(), rest)
    api.appear_here(rest)
    wire.srwire.thickness = 0.05
    shown = [pixels(each) * (1, -1) + (200, 150) for each in lines(wire)]
    api.export_svg(scene, tmp_path / "cube.svg")
    drawn = svg_lines(svg_root(tmp_path / "cube.svg"))
    assert max(distances(np.vstack(drawn), shown).max(), distances(np.vstack(shown), drawn).max()) < 0.5
    inked = np.argwhere(support.render()[..., 3] > 0.5)[:, ::-1] + 0.5
    assert distances(inked, shown).max() < 2
    assert np.linalg.norm(np.vstack(shown)[:, None] - inked, axis=2).min(axis=1).max() < 2


def test_the_instances_of_a_solid_hide_lines(scene):
    scene.srwire.hidden_lines = "HIDE"
    group = bpy.data.collections.new("Group")
    support.cube(size=1)
    group.objects.link(bpy.context.object)
    scene.collection.objects.unlink(bpy.context.object)
    holder = support.add("Holder", location=(0, -4, 0))
    holder.instance_type, holder.instance_collection = "COLLECTION", group
    still = api.add_rest_frame((0, 0, 0))
    api.make_solid(holder, still)
    assert len(lines(api.make_wire(support.mesh([(-3, 0, 0), (3, 0, 0)], [(0, 1)]), still))) == 2


def _rod_behind_a_wall(scene, speed=0.0):
    """A wall 3 from the camera that fills the picture, and a rod 10 from it. Returns the wall's solid and the wire."""
    scene.srwire.hidden_lines, scene.render.film_transparent = "HIDE", True
    wall = support.mesh([(x, -7, z) for x, z in ((-4, -4), (4, -4), (4, 4), (-4, 4))], faces=[(0, 1, 2, 3)])
    wall.data.materials.append(support.glowing((0, 0, 1)))
    wire = api.make_wire(support.mesh([(-2, 0, 0), (2, 0, 0)], [(0, 1)]), api.add_rest_frame((0, 0, 0)))
    wire.srwire.color, wire.srwire.thickness = (1, 0, 0), 0.3
    rest = api.add_rest_frame((0, speed, 0), (0, -7, 0))
    rest.srwire.sync_time = TIME - 3
    return api.make_solid(wall, rest), wire


def _assert_cut_as_a_render_covers(scene, wire):
    """With a solid in front, Cycles itself shows which part of a line is hidden. Returns the drawn length."""
    drawn = lines(wire)
    scene.srwire.hidden_lines = "SHOW"
    red = np.flatnonzero(support.render()[48, :, 0] > 0.3)
    scene.srwire.hidden_lines = "HIDE"
    length = sum(np.ptp(pixels(each)[:, 0]) for each in drawn)
    assert length == pytest.approx(len(red), abs=7)  # Blender 5 gives a line round ends.
    return length


@pytest.mark.parametrize("kind", ["PERSP", "ORTHO", "PANO"])
def test_a_wall_before_clip_start_hides_nothing(scene, kind):
    _, wire = _rod_behind_a_wall(scene)
    scene.camera.data.type = kind
    assert lines(wire) == []
    scene.camera.data.clip_start = 5
    assert len(lines(wire)) == 1


def test_a_wall_that_clip_start_cuts_hides_with_what_is_left(scene):
    solid, wire = _rod_behind_a_wall(scene)
    for vertex in solid.srwire.source.data.vertices:
        vertex.co.y += vertex.co.x / 2
    solid.srwire.source.data.update()
    scene.camera.data.clip_start = 3
    assert _assert_cut_as_a_render_covers(scene, wire) == pytest.approx(pixels(np.array([(2, 0, 0)]))[0, 0], abs=1)


def test_a_wall_hides_if_the_clipping_range_is_widened_for_it(scene):
    _, wire = _rod_behind_a_wall(scene, speed=0.8)
    scene.camera.data.clip_start = 5
    assert _assert_cut_as_a_render_covers(scene, wire) == 0


@pytest.mark.parametrize(
    ("flag", "value", "hides"),
    [("visible_camera", False, False), ("is_holdout", True, True), ("hide_viewport", True, True)],
)
@pytest.mark.parametrize("on_source", [True, False])
def test_a_wall_hides_if_it_stops_the_cameras_rays(scene, flag, value, hides, on_source):
    solid, wire = _rod_behind_a_wall(scene)
    setattr(solid.srwire.source if on_source else solid, flag, value)
    assert (_assert_cut_as_a_render_covers(scene, wire) == 0) == hides


@pytest.mark.parametrize("flag", ["hide_render", "visible_camera"])
@pytest.mark.parametrize("on_source", [True, False])
def test_a_walls_keyed_visibility_counts_on_its_own_frame(scene, tmp_path, flag, on_source):
    support.quick_render(scene, (32, 24), 1)
    solid, _ = _rod_behind_a_wall(scene)
    gone = flag == "hide_render"
    support.key(solid.srwire.source if on_source else solid, flag, {1: not gone, 2: gone, 3: not gone}, "CONSTANT")
    scene.frame_end = 3
    scene.frame_set(1)
    frames = support.render_animation(tmp_path)
    assert [bool((each[..., 0] > 0.5).any()) for each in frames] == [False, True, False]


def test_many_small_objects_are_tried_as_few_and_hide_as_one_mesh_would(scene, monkeypatch):
    _from_a_corner(scene)
    places = [(x, y, 0.1 * x * y) for x in range(-2, 3) for y in range(-2, 3)]
    rest = api.add_rest_frame((0.5, 0, 0))
    wires = api.convert([support.cube(size=0.8, location=each) for each in places], rest).results
    api.appear_here(rest)
    tried = set()
    hides = occluders._Occluder.hides
    monkeypatch.setattr(occluders._Occluder, "hides", lambda self, *rays: tried.add(self.skin) or hides(self, *rays))
    scene.srwire.time += 0.1
    merged = [line for wire in wires for line in lines(wire)]
    assert len(tried) == 1
    monkeypatch.setattr(covers, "_SMALL", 0)
    scene.srwire.hidden_lines = "DASH"
    support.update()
    scene.srwire.hidden_lines = "HIDE"
    apart = [line for wire in wires for line in lines(wire)]
    assert len(tried) > len(places)
    assert max(distances(np.vstack(merged), apart).max(), distances(np.vstack(apart), merged).max()) < 0.01
