"""Moving, parenting and applying sources, results and rest frames, alone and together."""

import itertools

import bpy
import numpy as np
import pytest
import reference
import support
from editing_kit import assert_picture, picture, select, through_undo_and_redo
from mathutils import Matrix
from support import BETA, EYE

from srwire_blender import api

pytestmark = pytest.mark.slow

PARTS = ("source", "result", "rest")
GROUPS = [group for size in (1, 2, 3) for group in itertools.combinations(PARTS, size)]
UP, ORIGIN = np.array([0, 0, 3.0]), np.array([0.5, 1, 0])
each_group = pytest.mark.parametrize("group", GROUPS, ids="+".join)


class Flight:
    def __init__(self, style, beta=BETA):
        self.beta = beta
        self.source = support.cube(size=1, location=(1, 0.5, -1), rotation=(0.2, 0, 0.4))
        self.source.scale.x = 1.5
        self.rest = api.add_rest_frame(beta, ORIGIN)
        self.corners = support.edge_points(self.source, 1)
        if style == "wire":
            self.result = api.make_wire(self.source, self.rest, segments=1)
        else:  # A material in object space makes the solid copy its source's transform.
            self.source.data.materials.append(support.glowing(lambda graph: graph.out("ShaderNodeTangent")))
            self.result = api.make_solid(self.source, self.rest, 0)
            assert self.result.constraints

    def pick(self, group):
        return [getattr(self, name) for name in group]

    def seen(self, shift=(0, 0, 0), turn=None):
        """Moved across the flight, which does not depend on whether the rest frame's origin comes along."""
        corners = self.corners if turn is None else support.to_world(self.corners, turn)
        return reference.seen(corners + shift - ORIGIN, self.beta, EYE, 10, ORIGIN)


@pytest.fixture(params=["wire", "solid"])
def flight(scene, request):
    return Flight(request.param)


def parent(children, to):
    select(*children, to)
    bpy.ops.object.parent_set()


@each_group
def test_moving_any_of_them_moves_the_picture_once(flight, group):
    select(*flight.pick(group))
    through_undo_and_redo(lambda: bpy.ops.transform.translate(value=UP), flight.seen(UP))


def test_a_drag_that_is_cancelled_leaves_nothing_behind(flight):
    objects = flight.pick(PARTS)
    starts = [obj.location.copy() for obj in objects]
    for height in (*np.linspace(0.001, 3, 40), 0):
        for obj, start in zip(objects, starts, strict=True):
            obj.location.z = start.z + height
        assert_picture(flight.seen((0, 0, height)))


def test_moves_one_after_another_add_up(flight, tmp_path):
    for obj in flight.pick(PARTS):
        obj.location.z += 1
        support.update()
    assert_picture(flight.seen(UP))
    support.reopen(tmp_path / "moved.blend")
    assert_picture(flight.seen(UP))


def test_a_script_may_move_them_just_before_a_frame_change(scene, flight):
    for obj in flight.pick(PARTS):
        obj.location.z += 3
    scene.frame_set(2)
    assert_picture(flight.seen(UP))


def test_moving_along_the_flight_takes_the_rest_frames_origin_along(flight):
    select(flight.result, flight.rest)
    bpy.ops.transform.translate(value=(2, 0, 0))
    assert_picture(reference.seen(flight.corners - ORIGIN, BETA, EYE, 10, ORIGIN + np.array([2, 0, 0])))


@pytest.mark.parametrize("style", ["wire", "solid"])
@pytest.mark.parametrize("group", [("result", "rest"), ("result", "source"), PARTS], ids="+".join)
def test_turning_and_scaling_them_together(scene, style, group):
    flight = Flight(style, (0, 0, 0))
    select(*flight.pick(group))
    pivot = Matrix.Translation((2, 1, 0))
    bpy.ops.transform.resize(value=(2, 2, 2), center_override=pivot.translation)
    assert_picture(flight.seen(turn=pivot @ Matrix.Scale(2, 4) @ pivot.inverted()))


@pytest.mark.parametrize("group", [("result",), ("result", "rest"), ("source", "result"), PARTS], ids="+".join)
def test_a_duplicate_moves_once_and_the_original_stays(flight, group):
    select(*flight.pick(group))
    bpy.ops.object.duplicate_move(TRANSFORM_OT_translate={"value": UP})
    assert_picture(np.concatenate([flight.seen(), flight.seen(UP)]))


@each_group
def test_a_parent_moves_the_picture_once_and_parenting_moves_nothing(scene, flight, group):
    root = support.add("Root", location=(4, 5, 6))
    parent(flight.pick(group), root)
    assert_picture(flight.seen())
    root.location.z += 3
    assert_picture(flight.seen(UP))
    support.key(root, "location", {1: (4, 5, 9), 3: (4, 5, 7)})
    for frame in (3, 1, 2):
        scene.frame_set(frame)
        assert_picture(flight.seen((0, 0, 4 - frame)))
    select(*flight.pick(group))
    through_undo_and_redo(lambda: bpy.ops.object.parent_clear(type="CLEAR_KEEP_TRANSFORM"), flight.seen((0, 0, 2)))


@pytest.mark.parametrize("style", ["wire", "solid"])
@pytest.mark.parametrize("group", [("result", "rest"), PARTS], ids="+".join)
def test_a_parent_turns_and_scales_the_picture_once(scene, style, group):
    flight = Flight(style, (0, 0, 0))
    root = support.add("Root")
    parent(flight.pick(group), root)
    root.rotation_euler.z, root.scale = 1, (2, 2, 2)
    expected = flight.seen(turn=root.matrix_basis)
    assert_picture(expected)
    select(root)
    bpy.ops.object.transform_apply()
    assert_picture(expected)


@pytest.mark.parametrize(("child", "above"), list(itertools.permutations(PARTS, 2)))
def test_one_of_them_as_the_parent_of_another(flight, child, above):
    child, above = flight.pick((child, above))
    flight.rest.location.z += 1
    parent([child], above)
    assert_picture(flight.seen((0, 0, 1)))
    for height, obj in ((2, above), (3, child)):
        select(obj)
        bpy.ops.transform.translate(value=(0, 0, 1))
        assert_picture(flight.seen((0, 0, height)))
    select(child)
    bpy.ops.object.parent_clear(type="CLEAR_KEEP_TRANSFORM")
    assert_picture(flight.seen(UP))


@each_group
def test_keying_them_alike_moves_the_picture_once(scene, flight, group):
    select(*flight.pick(group))
    for frame, height in ((1, 0), (3, 3)):
        scene.frame_set(frame)
        bpy.ops.transform.translate(value=(0, 0, height))
        for obj in flight.pick(group):
            obj.keyframe_insert("location")
    for frame in (1, 3, 2):
        scene.frame_set(frame)
        assert_picture(flight.seen(UP * (frame - 1) / 2))


def test_a_film_shows_a_keyed_parent_as_its_stills_do(scene, flight, tmp_path):
    root = support.add("Root")
    parent(flight.pick(PARTS), root)
    support.key(root, "location", {1: (0, 0, 0), 2: (0, 0, 2)})
    support.quick_render(scene, (48, 36), 1)
    scene.render.film_transparent, scene.frame_end, scene.srwire.time = True, 2, 10
    film = support.render_animation(tmp_path / "film")
    scene.frame_set(2)
    support.assert_same_picture(film[1], support.render_png(tmp_path / "still.png"))
    assert support.differ(*film)


@each_group
def test_applying_transforms_moves_nothing(flight, group):
    flight.result.location.z = 3
    select(*flight.pick(group))
    through_undo_and_redo(bpy.ops.object.transform_apply, flight.seen(UP))


def test_applying_a_rest_frame_leaves_its_children_in_place(flight):
    parent([flight.source], flight.rest)
    select(flight.rest)
    bpy.ops.object.transform_apply()
    assert_picture(flight.seen())


def test_applying_a_solid_that_has_only_instances(scene):
    group = bpy.data.collections.new("Group")
    support.mesh([(0, 0, 0), (1, 0, 0), (0, 0, 1)], faces=[(0, 1, 2)], collection=group)
    source = support.add("Instance")
    source.instance_type, source.instance_collection = "COLLECTION", group
    solid = api.make_solid(source, api.add_rest_frame((0, 0, 0)))
    solid.location.z = 3
    select(solid)
    through_undo_and_redo(bpy.ops.object.transform_apply, picture())


@pytest.mark.parametrize("name", ["result", "rest"])
def test_clearing_a_location_takes_the_picture_along(scene, name):
    flight = Flight("wire", (0, 0, 0))
    flight.result.location.z = 3
    select(getattr(flight, name))
    through_undo_and_redo(bpy.ops.object.location_clear, flight.seen((0, 0, 0) if name == "result" else UP - ORIGIN))


@each_group
@pytest.mark.parametrize("kind", ["ORIGIN_GEOMETRY", "ORIGIN_CURSOR"])
def test_setting_the_origin_moves_nothing(scene, flight, group, kind):
    scene.cursor.location = (2, 3, 1)
    select(*flight.pick(group))
    through_undo_and_redo(lambda: bpy.ops.object.origin_set(type=kind), flight.seen())


def test_one_source_of_a_shared_wire_moves_with_the_wire(scene):
    sources = [support.cube(size=1, location=(x, 0, 0)) for x in (-1, 1)]
    (wire,), *_ = api.convert(sources, api.add_rest_frame((0, 0, 0)), merge=True)
    before = picture()
    select(sources[1], wire)
    bpy.ops.transform.translate(value=UP)
    assert_picture(before + UP)


@pytest.mark.parametrize("recorded", ["motion", "shape"])
def test_what_is_recorded_moves_once_too(scene, recorded):
    scene.frame_end = 4
    source, rest = support.cube(), api.add_rest_frame((0, 0, 0))
    support.key(source, "delta_location", {1: (0, 0, 0), 4: (0.01, 0, 0)})
    wire = api.make_wire(source, rest, segments=1)
    (api.record_motion if recorded == "motion" else api.record_shape)(source)
    scene.srwire.view = "MEASURED"
    before = picture()
    select(wire, rest)
    bpy.ops.transform.translate(value=UP)
    assert_picture(before + UP)


@pytest.mark.parametrize("link", [False, True], ids=["append", "link"])
@pytest.mark.parametrize("group", [("result",), ("result", "rest"), PARTS], ids="+".join)
def test_what_was_moved_arrives_in_another_file_where_it_was(flight, tmp_path, group, link):
    select(*flight.pick(PARTS))
    bpy.ops.transform.translate(value=UP)
    support.update()
    files = [{"name": obj.name} for obj in flight.pick(group)]
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "library.blend"), copy=True)
    support.fresh_scene()
    (bpy.ops.wm.link if link else bpy.ops.wm.append)(directory=f"{tmp_path}/library.blend/Object/", files=files)
    assert_picture(flight.seen(UP))
    support.reopen(tmp_path / "user.blend")
    assert_picture(flight.seen(UP))
    if not link:
        select(*(obj for obj in bpy.context.scene.objects if obj.srwire.role in ("WIRE", "SOLID", "REST_FRAME")))
        bpy.ops.transform.translate(value=UP)
        assert_picture(flight.seen(2 * UP))


@pytest.mark.parametrize("group", [("result",), ("result", "rest"), PARTS], ids="+".join)
def test_linked_into_another_scene_they_move_once_in_both(scene, flight, group):
    other = bpy.data.scenes.new("Other")
    other.camera, other.srwire.follow_timeline, other.srwire.time = scene.camera, False, 10
    select(*flight.pick(group), scene.camera)
    bpy.ops.object.make_links_scene(scene="Other")
    bpy.context.window.scene = other
    assert_picture(flight.seen())
    select(*flight.pick(group))
    bpy.ops.transform.translate(value=UP)
    assert_picture(flight.seen(UP))
    bpy.context.window.scene = scene
    assert_picture(flight.seen(UP))


@each_group
def test_restoring_after_a_move_gives_the_source_back_where_it_stands(flight, group):
    select(*flight.pick(group))
    bpy.ops.transform.translate(value=UP)
    through_undo_and_redo(lambda: api.restore(*bpy.context.selected_objects), flight.corners + UP * ("source" in group))
