"""Sceneries in flight: instances stay instances, within the pixel bound, and look as real geometry would."""

import importlib

import bpy
import numpy as np
import pytest
import reference
import scenery_kit as kit
import support
from scenery_kit import chequered, matte, showing
from support import BETA, EYE

from srwire_blender import api
from srwire_blender.live import cache

pytestmark = pytest.mark.slow


def forest(material=None, count=15, size=80.0, scale=(0.6, 0.8, 1.0), subdivisions=2):
    """Balls on a grid below the camera, some of them next to it."""

    def build(graph, _):
        tree = kit.painted(graph, graph.out("GeometryNodeMeshIcoSphere", 0.8, subdivisions), material or matte())
        return kit.on_grid(graph, tree, count, size, Scale=scale, Rotation=(0.3, 0.5, 0.2))

    return kit.with_nodes(kit.box(location=(0.7, 15, -2)), build)


def worst_pixels(solid, expected):
    """From each true vertex in the picture to the nearest one that is drawn."""
    true, drawn = support.on_screen(expected), support.on_screen(np.concatenate(support.drawn(solid)))
    size = bpy.context.scene.render.resolution_x, bpy.context.scene.render.resolution_y
    true, drawn = true[(np.abs(true) < np.divide(size, 2) - 2).all(axis=1)], drawn[np.isfinite(drawn[:, 0])]
    assert len(true) > 20
    return max(np.linalg.norm(drawn - point, axis=1).min() for point in true[:: len(true) // 400 + 1])


def instanced(solid):
    return sum(len(each) == 42 for each in support.drawn(solid))


@pytest.mark.parametrize("motion", ["steady", "observer", "spin", "path", "measured", "mirrored"])
def test_a_forest_stays_instanced_and_within_a_pixel(scene, motion):
    scene.render.resolution_x, scene.render.resolution_y = 960, 540
    source = forest(scale=(-0.6 if motion == "mirrored" else 0.6, 0.8, 1))
    rest_points = np.concatenate(support.drawn(source))
    rest, options, beta = api.add_rest_frame(BETA), {}, BETA
    if motion == "observer":
        scene.srwire.observer_velocity = options["velocity"] = (0.1, 0.6, 0)
    elif motion == "spin":
        rest.srwire.spin = options["spin"] = (0, 0, 0.004)
    elif motion == "measured":
        scene.srwire.view, options["measured"] = "MEASURED", True
    elif motion == "path":
        scene.srwire.light_speed, scene.frame_current = 24, 0
        support.key(rest, "location", {0: (0, 0, 0), 20: (15, 0, 0)})
        api.record_motion(rest, (0, 20))
    solid = api.make_solid(source, rest)
    assert worst_pixels(solid, reference.seen(rest_points, beta, EYE, 10, reach=1e4, **options)) < 1
    assert instanced(solid) > 100
    assert (instanced(solid) == 225) == (motion == "measured")
    assert api.problems() == []


def test_every_frame_of_a_flight_is_within_a_pixel_and_independent_of_the_others(scene):
    scene.srwire.follow_timeline, scene.srwire.light_speed, scene.render.resolution_x = True, 5, 640
    source = forest()
    rest_points = np.concatenate(support.drawn(source))
    solid, counts = api.make_solid(source, api.add_rest_frame(BETA)), set()
    for frame in range(0, 120, 9):
        scene.frame_set(frame)
        counts.add(instanced(solid))
        assert worst_pixels(solid, reference.seen(rest_points, BETA, EYE, 10 + 5 * frame / 24, reach=1e4)) < 1
    assert len(counts) > 1
    played = np.concatenate(support.drawn(solid))
    cache.forget()
    scene.frame_set(scene.frame_current)
    np.testing.assert_array_equal(np.concatenate(support.drawn(solid)), played)


def glowing(kind, output=0, **options):
    return support.glowing(lambda graph: graph.node(kind, **options).outputs[output])


def glowing_chequer(kind, output):
    return support.glowing(lambda g: g.out("ShaderNodeTexChecker", g.node(kind).outputs[output], named={"Scale": 1.1}))


LOOKS = {
    "random": lambda: glowing("ShaderNodeObjectInfo", "Random"),
    "location": lambda: glowing_chequer("ShaderNodeObjectInfo", "Location"),
    "object": lambda: glowing_chequer("ShaderNodeTexCoord", "Object"),
    "position": lambda: glowing_chequer("ShaderNodeNewGeometry", "Position"),
    "normal": lambda: glowing("ShaderNodeTexCoord", "Normal"),
    "doppler attribute": lambda: glowing("ShaderNodeAttribute", attribute_name="doppler"),
    "searchlight": lambda: support.glowing((0.3, 0.2, 0.1)),
    "false colour": matte,
}


@pytest.mark.parametrize("look", LOOKS)
def test_instances_look_as_they_do_once_they_are_real(scene, look):
    scene.render.resolution_x = 256
    source = forest(LOOKS[look](), scale=(-0.9, 1.2, 1.5))
    scene.srwire.searchlight = scene.srwire.doppler = look == "searchlight"
    scene.srwire.false_color, scene.srwire.false_color_range = (
        "DOPPLER" if look == "false colour" else "NONE",
        (0.4, 2.5),
    )
    solid = api.make_solid(source, api.add_rest_frame(BETA))
    assert 100 < instanced(solid) < 225
    automatic = support.render()
    solid.srwire.subdivisions = 2
    assert len(support.drawn(solid)) == 1
    support.assert_same_picture(automatic, support.render(), share=0.02)


@pytest.mark.parametrize("speed", [0, 0.75])
def test_a_wire_keeps_instances_where_its_lines_come_out_the_same(scene, tmp_path, speed):
    support.quick_render(scene, (320, 180), 16)
    source = forest(scale=(1.7, 1.7, 1.7))
    rest_points = np.concatenate(support.drawn(source))
    wire = api.make_wire(source, api.add_rest_frame((speed, 0, 0)))
    wire.srwire.thickness = 0.1
    assert len(support.drawn(wire)) > 100
    assert worst_pixels(wire, reference.seen(rest_points, (speed, 0, 0), EYE, 10, reach=1e4)) < 0.5
    with_instances = support.render()
    api.export_svg(scene, tmp_path / "instanced.svg")
    scene.srwire.depth_cues = True
    assert len(support.drawn(wire)) == 1
    scene.srwire.depth_cues, wire.srwire.segments = False, 4
    assert len(support.drawn(wire)) == 1
    support.assert_same_picture(with_instances, support.render(), share=0.03)
    assert (tmp_path / "instanced.svg").read_text().count("M") > 500
    assert api.problems() == []


def test_a_wire_that_cannot_be_made_real_says_why(scene):
    (wire,) = api.convert([forest(count=100, size=900.0, scale=(1, 1, 1), subdivisions=4)]).results
    assert len(wire.data.points) < 2e6
    assert api.problems() == []
    scene.srwire.depth_cues = True
    assert "switch off depth cues" in api.problems()[0]


def _box_projected(graph):
    image = bpy.data.images.new("Grid", 32, 32)
    image.generated_type = "COLOR_GRID"
    place = graph.node("ShaderNodeTexCoord").outputs["Generated"]
    return graph.out("ShaderNodeTexImage", place, image=image, projection="BOX", projection_blend=0.3)


STUCK = {
    "box": lambda: support.glowing(_box_projected),
    "normal": LOOKS["normal"],
    "islands": lambda: glowing("ShaderNodeNewGeometry", "Random Per Island"),
    "position": LOOKS["position"],
}


@pytest.mark.parametrize("as_instance", [False, True])
@pytest.mark.parametrize("look", STUCK)
def test_a_texture_stays_on_its_surface(scene, look, as_instance):
    """The ray-traced view leaves the surface as it is, so it shows where each texel belongs."""
    source = kit.askew(kit.ball(STUCK[look](), (0, 0, 0), 1.5))
    source.modifiers.new("Pair", "ARRAY")
    api.make_solid(kit.instance(kit.collection(source)) if as_instance else source, api.add_rest_frame(BETA))
    deformed = support.render()
    scene.srwire.ray_traced = True
    assert api.problems() == []
    support.assert_same_picture(deformed, support.render(), share=0.01)


def test_a_forest_in_the_ray_traced_view_is_all_instances(scene):
    solid = api.make_solid(forest(LOOKS["random"]()), api.add_rest_frame(BETA))
    deformed = support.render()
    scene.srwire.ray_traced = True
    assert instanced(solid) == 225
    support.assert_same_picture(deformed, support.render(), share=0.02)


def test_hair_and_points_are_bent_and_a_lamp_is_carried(scene):
    scene.render.resolution_x = 960
    emitter = kit.ball(location=(0, 0, 0), radius=1)
    kit.particles(emitter, type="HAIR", count=20, hair_length=2)
    cloud = kit.with_nodes(kit.box(size=3), lambda g, own: g.out("GeometryNodeMeshToPoints", own))
    group = kit.collection(emitter, cloud, support.add("Lamp", bpy.data.lights.new("Lamp", "SPOT"), (2, 1, 0)))
    rest = api.add_rest_frame((0, 0, 0))
    solid = api.make_solid(kit.instance(group), rest)
    at_rest = support.drawn(solid)
    assert sorted(map(len, at_rest)) == [8, 100, 114]
    rest.srwire.velocity = BETA
    moved = np.concatenate(support.drawn(solid))
    expected = reference.seen(np.concatenate(at_rest), BETA, EYE, 10)
    assert np.linalg.norm(expected[:, None] - moved, axis=2).min(axis=1).max() < 1e-3
    listed = bpy.context.evaluated_depsgraph_get().object_instances
    (lamp,) = [np.array(each.matrix_world) for each in listed if each.object.type == "LIGHT"]
    np.testing.assert_allclose(
        lamp[:3], np.column_stack([np.eye(3), reference.seen((2, 1, 0), BETA, EYE, 10).T]), atol=1e-4
    )


def flight(scene, blur):
    support.quick_render(scene, (160, 90), 16)
    scene.srwire.follow_timeline, scene.srwire.light_speed, scene.frame_end = True, 60, 3
    scene.render.use_motion_blur = blur
    source = forest(glowing("ShaderNodeObjectInfo", "Random"), count=11, scale=(1.5, 1.5, 1.5))
    return api.make_solid(source, api.add_rest_frame(BETA))


def test_motion_blur_is_that_of_real_geometry(scene):
    solid = flight(scene, blur=False)
    sharp = support.render()
    scene.render.use_motion_blur = True
    blurred = support.render()
    assert support.differ(blurred, sharp)
    solid.srwire.subdivisions = 1
    support.assert_same_picture(blurred, support.render(), share=0.02)


@pytest.mark.parametrize("blur", [False, True])
def test_a_baked_forest_stays_instanced(scene, tmp_path, blur):
    solid = flight(scene, blur)
    scene.srwire.light_speed, scene.frame_start, scene.frame_end = 12, 18, 27
    tinted = kit.box(glowing("ShaderNodeObjectInfo", "Color"), (3, 0, 1.2), 1)
    support.key(tinted, "color", {18: (1, 0, 0, 1), 27: (0, 1, 0, 1)})
    api.make_solid(tinted, solid.srwire.rest_frame)
    name, live = solid.name, []
    for frame in (18, 27):
        scene.frame_set(frame)
        live.append((instanced(solid), support.render()))
    api.bake(scene, tmp_path / "baked.blend")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "baked.blend"), use_scripts=False)
    assert not [obj for obj in bpy.data.objects if obj.srwire.role != "NONE"]
    for frame, (count, picture) in zip((18, 27), live, strict=True):
        bpy.context.scene.frame_set(frame)
        assert instanced(bpy.data.objects[name]) == count > 30
        support.assert_same_picture(support.render(), picture, share=0.005)


@pytest.mark.parametrize("suffix", ["abc", "usdc"])
def test_alembic_and_usd_carry_a_forest(scene, tmp_path, suffix):
    scene.srwire.follow_timeline, scene.srwire.light_speed, scene.frame_end = True, 100, 3
    source, path = forest(count=7, size=60.0), str(tmp_path / f"out.{suffix}")
    rest_points = np.concatenate(support.drawn(source))
    api.make_solid(source, api.add_rest_frame(BETA))
    bpy.ops.wm.alembic_export(filepath=path, start=1, end=3) if suffix == "abc" else export_usd(path)
    scene = support.fresh_scene()
    (bpy.ops.wm.alembic_import if suffix == "abc" else bpy.ops.wm.usd_import)(filepath=path)
    for frame in (1, 3):
        scene.frame_set(frame)
        loaded = np.concatenate([each for obj in scene.objects if obj.type == "MESH" for each in support.drawn(obj)])
        expected = reference.seen(rest_points, BETA, EYE, 10 + 100 * frame / 24)
        assert np.linalg.norm(expected[:, None] - loaded, axis=2).min(axis=1).max() < 1e-3
        assert len(loaded) < 2 * len(expected)


def export_usd(path):
    bpy.ops.wm.usd_export(filepath=path, export_animation=True, export_materials=False, xform_op_mode="MAT")


def test_a_forest_too_large_to_be_made_real_is_exported_as_instances(scene, tmp_path, monkeypatch, capfd):
    bpy.utils.expose_bundled_modules()
    usd, geometry = (importlib.import_module(f"pxr.{name}") for name in ("Usd", "UsdGeom"))
    monkeypatch.setattr("srwire_blender.results.instances.grouping.EXPORT_LIMIT", 100)
    scene.srwire.follow_timeline, scene.srwire.light_speed, scene.render.resolution_x = True, 4, 480
    solid, scene.frame_end = api.make_solid(forest(count=7, size=60.0), api.add_rest_frame(BETA)), 80
    export_usd(str(tmp_path / "out.usdc"))
    assert "sheared instances" in capfd.readouterr().err
    stage, counts = usd.Stage.Open(str(tmp_path / "out.usdc")), set()
    for frame in (1, 80):
        scene.frame_set(frame)
        counts.add(instanced(solid))
        loaded = []
        for mesh in (geometry.Mesh(each) for each in stage.Traverse() if each.IsA(geometry.Mesh)):
            points = np.reshape(mesh.GetPointsAttr().Get(frame) or [], (-1, 3))
            loaded.append(support.to_world(points, np.transpose(mesh.ComputeLocalToWorldTransform(frame))))
        shown = [each for each in loaded if len(each) and np.ptp(each, axis=0).max() > 1e-3]
        support.assert_same_set(np.concatenate(shown), np.concatenate(support.drawn(solid)))
    assert len(counts) == 2


def assert_follows(solid, rest_points, offset=(0, 0, 0)):
    for time in (13, 10):
        bpy.context.scene.srwire.time = time
        assert worst_pixels(solid, reference.seen(rest_points + offset, BETA, EYE, time, reach=1e4)) < 1
    assert api.problems() == []


@pytest.fixture
def converted(scene):
    source = forest(count=7)
    rest_points = np.concatenate(support.drawn(source))
    return api.make_solid(source, api.add_rest_frame(BETA)), rest_points


def test_a_ghost_has_instances_of_its_own_and_shares_their_mesh(converted):
    solid, rest_points = converted
    ghost = api.add_ghost(solid, "TIME")
    ghost.location.z = 3
    assert_follows(ghost, rest_points, (0, 0, 3))
    assert_follows(solid, rest_points)
    assert {part.data for part in solid.srwire.parts.objects} & {part.data for part in ghost.srwire.parts.objects}


def test_undo_reopening_and_a_copied_scene(converted, tmp_path):
    name, rest_points = converted[0].name, converted[1]
    for _ in range(2):
        bpy.ops.ed.undo_push()
    bpy.ops.ed.undo()
    assert_follows(bpy.data.objects[name], rest_points)
    support.reopen(tmp_path / "forest.blend")
    assert_follows(bpy.data.objects[name], rest_points)
    for kind in ("LINK_COPY", "FULL_COPY"):
        bpy.ops.scene.new(type=kind)
        assert_follows(next(obj for obj in bpy.context.scene.objects if obj.srwire.role == "SOLID"), rest_points)


@pytest.mark.parametrize("link", [False, True], ids=["append", "link"])
def test_a_forest_from_another_file(converted, tmp_path, link):
    name, rest_points = converted[0].name, converted[1]
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "library.blend"), copy=True)
    support.fresh_scene()
    (bpy.ops.wm.link if link else bpy.ops.wm.append)(directory=f"{tmp_path}/library.blend/Object/", filename=name)
    for _ in range(2):
        bpy.ops.ed.undo_push()
        assert_follows(bpy.data.objects[name], rest_points)
    bpy.ops.ed.undo()
    assert_follows(bpy.data.objects[name], rest_points)
    assert_follows(support.reopen(tmp_path / "user.blend").objects[name], rest_points)


def test_a_hidden_or_deleted_probe_comes_back(scene, converted):
    solid, rest_points = converted
    scene.objects["srwire Probe"].hide_set(True)
    solid.srwire.source.location.z += 1
    solid.srwire.source.update_tag()
    assert_follows(solid, rest_points, (0, 0, 1))
    bpy.data.objects.remove(scene.objects["srwire Probe"])
    assert_follows(solid, rest_points, (0, 0, 1))


def test_edits_to_what_is_instanced_are_followed(scene):
    member = kit.box(showing("ShaderNodeObjectInfo"), size=0.2)
    group = kit.collection(member)
    solid = api.make_solid(kit.instance(group), api.add_rest_frame((0, 0, 0)))
    member.location, member.visible_shadow = (1, 2, 3), False
    np.testing.assert_allclose(support.drawn(solid)[0].mean(axis=0), (1, 2, 3), atol=1e-5)
    assert not all(part.visible_shadow for part in solid.srwire.parts.objects)
    support.add("Second", kit.ball(chequered()).data, collection=group)
    assert sorted(map(len, support.drawn(solid))) == [8, 114]


@pytest.mark.parametrize(("make", "remedy"), [(api.make_solid, "switch on Automatic"), (api.make_wire, "use a solid")])
def test_what_would_not_fit_is_refused_before_it_is_made(scene, make, remedy):
    source = forest(count=200, subdivisions=5)
    source.name = "Forest"
    before = kit.file_state()
    with pytest.raises(ValueError, match=f'"Forest" would need .* points.*; {remedy}'):
        make(source, api.add_rest_frame(BETA), **({"subdivisions": 0} if make is api.make_solid else {"segments": 1}))
    assert kit.file_state() == before


def test_what_memory_cannot_hold_is_refused(scene, monkeypatch):
    monkeypatch.setattr("srwire_blender.store.limits.free_bytes", lambda: 1e8)
    with pytest.raises(ValueError, match=r"would need about .* GB, and 0\.1 GB are free"):
        api.make_solid(forest(count=100), api.add_rest_frame(BETA), 1)


def test_an_outline_that_memory_cannot_hold_is_refused(scene, monkeypatch):
    """An outline of these 420,000 vertices takes over 0.7 GB."""
    monkeypatch.setattr("srwire_blender.store.limits.free_bytes", lambda: 7e8)
    with pytest.raises(ValueError, match=r"0\.7 GB are free; outlines and hidden lines need every instance real"):
        api.convert([forest(count=100)], api.add_rest_frame(BETA), edges="OUTLINE")


def test_what_cannot_be_shown_is_named(scene):
    domain = kit.box()
    domain.modifiers.new("Smoke", "FLUID").fluid_type = "DOMAIN"
    puffs = kit.with_nodes(kit.box(), lambda g, own: [own, kit.on_grid(g, g.out("GeometryNodeVolumeCube"))])
    api.convert([domain, puffs], api.add_rest_frame(BETA), "SOLID")
    smoke, volumes = api.problems()
    assert f'smoke and fire of "{domain.name}"' in smoke
    assert f'that "{puffs.name}" instances are not shown' in volumes
