import bpy
import numpy as np
import pytest
import scenery_kit
import support
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector
from support import BETA, points

from srwire_blender import api


def in_picture(scene, world):
    return np.array([world_to_camera_view(scene, scene.camera, Vector(each)) for each in world])[:, :2]


def test_the_first_click_in_the_start_up_file(scene):
    bpy.ops.wm.read_homefile(use_factory_startup=True)
    scene = bpy.context.scene
    assert bpy.ops.srwire.convert() == {"FINISHED"}
    wire = bpy.context.object
    first = in_picture(scene, points(wire))
    assert ((first > 0) & (first < 1)).all()
    assert len(first) > 12 * 3, "its edges bend"
    scene.frame_set(49)
    assert 0.1 < (in_picture(scene, points(wire)).mean(axis=0) - first.mean(axis=0))[0] < 0.4

    before = points(wire)
    support.cube(location=(0, 3, 0))
    bpy.ops.srwire.convert()
    np.testing.assert_array_equal(points(wire), before)
    assert np.linalg.norm(points(bpy.context.object).mean(axis=0) - (0, 3, 0)) < 0.5


@pytest.mark.parametrize("view", ["SEEN", "MEASURED"])
def test_appear_here_now(scene, view):
    scene.srwire.view, rest = view, api.add_rest_frame((0.6, 0.7, 0), (5, 0, 0))
    wire = api.make_wire(api.add_primitive("ROD", 2, (1, 2, 3)), rest, segments=2)
    bpy.ops.srwire.appear_here()
    np.testing.assert_allclose(points(wire)[1], (1, 2, 3), atol=1e-4)


@pytest.mark.parametrize("hidden", [False, True])
def test_restore_gives_the_source_back_as_it_was(scene, hidden):
    cube, rest = support.cube(), api.add_rest_frame(BETA)
    cube.hide_render = hidden
    before, blocks = (support.snapshot(cube), (len(bpy.data.objects), len(bpy.data.meshes), len(bpy.data.materials)))
    api.convert([cube], rest, "BOTH")
    assert support.snapshot(cube) == before
    api.restore(cube)
    assert (support.snapshot(cube), cube.hide_render, cube.hide_get()) == (before, hidden, False)
    assert (len(bpy.data.objects), len(bpy.data.meshes), len(bpy.data.materials), len(bpy.data.hair_curves)) == (
        *blocks,
        0,
    )


REFUSALS = {
    '"Dots" has no edges': lambda cube, rest: api.make_wire(bpy.data.objects["Dots"], rest),
    '"Dots" has no faces': lambda cube, rest: api.make_solid(bpy.data.objects["Dots"], rest),
    '"Camera" has no edges': lambda cube, rest: api.make_wire(bpy.data.objects["Camera"], rest),
    '"Cube" is not a rest frame': lambda cube, rest: api.make_wire(cube, cube),
    '"Cube" would need 24,000,012 points.*20,000,000': lambda cube, rest: api.make_wire(cube, rest, segments=2_000_000),
    '"Cube" would need .* points': lambda cube, rest: api.make_solid(cube, rest, 10**12),
    '"Cube": segments must be': lambda cube, rest: api.make_wire(cube, rest, segments=0),
    '"Cube": subdivisions must be': lambda cube, rest: api.make_solid(cube, rest, 1.5),
    '"Cube" has no selected edges': lambda cube, rest: api.make_wire(cube, rest, selected_only=True),
    "speed 1.2c": lambda cube, rest: api.convert([cube], speed=1.2),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_a_refusal_names_the_object_and_changes_nothing(scene, message):
    cube, rest = support.cube(), api.add_rest_frame(BETA)
    cube.data.edges.foreach_set("select", [False] * 12)
    support.mesh([(0, 0, 0)], name="Dots")
    before = set(bpy.data.objects)
    with pytest.raises(ValueError, match=message):
        REFUSALS[message](cube, rest)
    assert set(bpy.data.objects) == before
    assert all(obj.visible_get() and not obj.hide_render for obj in before)
    assert api.problems() == []


def test_the_button_reports_a_missing_camera(scene):
    bpy.data.objects.remove(scene.camera)
    cube = support.cube()
    with pytest.raises(RuntimeError, match="there is no camera"):
        bpy.ops.srwire.convert()
    assert list(scene.objects) == [cube]


def test_a_collection_shares_one_wire_and_keeps_its_colours(scene):
    town, colors = bpy.data.collections.new("Town"), np.eye(3)
    scene.collection.children.link(town)
    houses = [support.add("House", support.cube().data, (3 * n, 0, 0), town) for n in range(3)]
    for house, color in zip(houses, colors, strict=True):
        house.data.materials.append(support.glowing(color))
    others = [
        support.add("Lamp", bpy.data.lights.new("Lamp", "POINT"), collection=town),
        support.add("Empty", collection=town),
    ]
    shares = []
    (wire,), _, skipped = api.convert(town, api.add_rest_frame((0, 0, 0)), merge=True, progress=shares.append)
    assert (wire.name, skipped, shares) == ("Town Wire", [], [1.0])
    assert not any(obj.hide_render for obj in others)
    np.testing.assert_array_equal(support.attribute(wire, "srwire_color")[::24, :3], colors)
    houses[1].location.z = 5
    np.testing.assert_allclose(points(wire), np.vstack([support.edge_points(house, 1) for house in houses]), atol=1e-5)
    bpy.data.objects.remove(houses[0])
    assert len(points(wire)) == 48
    assert api.restore(wire) == houses[1:]


def test_remaining_scenery_goes_to_rest(scene, moving_cube):
    ground, rod = support.cube(), api.add_primitive("ROD")
    results, rest, _ = api.convert_scenery()
    assert {each.srwire.source: each.srwire.role for each in results} == {ground: "SOLID", rod: "WIRE"}
    assert not any(rest.srwire.velocity)
    with pytest.raises(ValueError, match="already"):
        api.convert_scenery()


def test_selected_edges_of_a_source_without_any_geometry_are_refused_cleanly(scene):
    source = support.add("Blank", bpy.data.curves.new("Blank", "CURVE"))
    rest = api.add_rest_frame(support.BETA)
    with pytest.raises(ValueError, match='"Blank" has no selected edges'):
        api.make_wire(source, rest, selected_only=True)
    assert set(scene.objects) == {scene.camera, source, rest}
    assert not source.hide_render


@pytest.mark.parametrize("stop_at", [0.3, 1.0])
def test_a_conversion_that_is_stopped_changes_nothing(scene, stop_at):
    mesh = support.cube().data
    sources = [support.add("Prop", mesh, (index / 50, 0, 0)) for index in range(250)]
    sources.append(scenery_kit.instance(scenery_kit.collection(support.cube())))

    def state():
        render, settings = scene.render, scene.srwire
        own = settings.format_version, settings.light_speed, settings.depth_cues, len(settings.hidden_sources)
        own += (bpy.context.selected_objects,)
        return scenery_kit.file_state(), scene.objects.keys(), render.hair_type, render.use_lock_interface, own

    def progress(share):
        shares.append(share)
        if share >= stop_at:
            raise KeyboardInterrupt

    before, shares = state(), []
    with pytest.raises(KeyboardInterrupt):
        api.convert(sources, style="SOLID", progress=progress)
    assert shares == sorted(shares)
    assert 0 < shares[0] < 1
    assert state() == before
