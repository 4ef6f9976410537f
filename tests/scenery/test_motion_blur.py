"""Motion blur follows each instance and point, whatever comes, goes or is stored on the source."""

import bpy
import numpy as np
import pytest
import scenery_kit as kit
import support

from srwire_blender import api
from srwire_blender.sources import lines

FRAME = 6


@pytest.fixture
def scene(scene):
    support.quick_render(scene, (64, 40), 8)
    scene.render.film_transparent = scene.render.use_motion_blur = True
    scene.render.motion_blur_shutter, scene.cycles.max_bounces = 1, 0
    return scene


def picture():
    for frame in range(1, FRAME + 1):  # Particles need the frames before.
        bpy.context.scene.frame_set(frame)
    return support.render()


def glowing_box(size=1.0, color=(1, 0.5, 0.1)):
    return kit.box(support.glowing(color), (0, 0, 0), size)


def now(graph):
    return graph.value(graph.node("GeometryNodeInputSceneTime").outputs["Frame"])


def row(first_lasts_until=100.0, last_comes_at=0.0, has_ids=True, sways=True, is_real=False):
    """Nested instances of two kinds, of which one grows."""

    def build(graph, _):
        index = graph.value(graph.out("GeometryNodeInputIndex"))
        points = graph.out("GeometryNodeMeshLine", 6, (-2.5, 0, 0), (1, 0, 0))
        points = graph.out("GeometryNodeSetID", points, None, index) if has_ids else points
        height = graph.math("SINE", index + now(graph) * (0.5 * sways))
        points = graph.out(
            "GeometryNodeSetPosition", points, named={"Offset": graph.out("ShaderNodeCombineXYZ", 0.0, 0.0, height)}
        )
        is_over = graph.math("LESS_THAN", index, 0.5) * graph.math("GREATER_THAN", now(graph), first_lasts_until)
        is_early = graph.math("GREATER_THAN", index, 4.5) * graph.math("LESS_THAN", now(graph), last_comes_at)
        points = graph.out("GeometryNodeDeleteGeometry", points, is_over + is_early)
        ball = graph.out("GeometryNodeMeshIcoSphere", (now(graph) - FRAME) * (0.2 * sways) + 0.3, 1)
        kinds = (graph.out("GeometryNodeMeshCube", (0.4, 0.4, 0.4)), ball)
        kinds = graph.joined(graph.out("GeometryNodeGeometryToInstance", each) for each in kinds)
        placed = graph.out("GeometryNodeInstanceOnPoints", points, None, kinds, True)
        placed = kit.painted(graph, placed, support.glowing((1, 1, 0)))
        return graph.out("GeometryNodeRealizeInstances", placed) if is_real else placed

    return kit.with_nodes(glowing_box(), build)


def with_velocity(obj, velocity=(0, 0, 30), domain="POINT"):
    values = obj.data.attributes.new("velocity", "FLOAT_VECTOR", domain).data
    values.foreach_set("vector", velocity * len(values))
    return obj


def particles_born_and_dying():
    emitter = kit.shape("plane", (0, 0, -2), size=5)
    timing = {"frame_start": 1, "frame_end": 10, "lifetime": 4}
    looks = {"instance_collection": kit.collection(glowing_box(), glowing_box(1.4, (0, 1, 0))), "particle_size": 0.4}
    kit.particles(emitter, count=40, normal_factor=18, render_type="COLLECTION", **timing, **looks)


def instances_without_ids_coming():
    row(last_comes_at=FRAME + 0.2, has_ids=False)


def instances_with_ids_gone_before_the_shutter_is_half_open():
    bpy.context.scene.render.motion_blur_position = "START"
    row(first_lasts_until=FRAME + 0.2)


def prototypes_shared_with_a_still_scatter():
    kinds = kit.collection(glowing_box(0.4), glowing_box(0.6))
    for height, compare, turns in ((1, "GREATER_THAN", 0.0), (-1, "LESS_THAN", 0.1)):

        def build(graph, _, height=height, compare=compare, turns=turns):
            points = graph.out("GeometryNodeMeshLine", 6, (-2.5, 0, height), (1, 0, 0))
            pick = graph.math(compare, graph.out("GeometryNodeInputIndex"), 0.5)
            every = graph.out("GeometryNodeCollectionInfo", kinds, True)
            turn = now(graph) * turns if turns else None
            return graph.out("GeometryNodeInstanceOnPoints", points, None, every, True, pick, turn)

        kit.with_nodes(glowing_box(), build)


def velocity_on_a_mesh():
    with_velocity(glowing_box())


def velocity_on_the_faces_of_an_instance():
    kit.instance(kit.collection(with_velocity(glowing_box(), domain="FACE")))


def deformation_that_is_not_to_be_blurred():
    source = glowing_box()
    source.shape_key_add()
    lifted = source.shape_key_add()
    for point in lifted.data:
        point.co.z += 2
    support.key(lifted, "value", {FRAME - 1: 0, FRAME + 1: 1})
    source.cycles.use_deform_motion = False


@pytest.mark.parametrize(
    "build",
    [
        particles_born_and_dying,
        instances_without_ids_coming,
        instances_with_ids_gone_before_the_shutter_is_half_open,
        prototypes_shared_with_a_still_scatter,
        velocity_on_a_mesh,
        velocity_on_the_faces_of_an_instance,
        deformation_that_is_not_to_be_blurred,
    ],
)
def test_at_rest_the_blur_is_as_before(scene, build):
    build()
    before = picture()
    kit.convert_all()
    support.assert_same_picture(picture(), before)


def in_flight(scene, source, kind):
    scene.srwire.follow_timeline, scene.srwire.light_speed = True, 40
    scene.frame_set(FRAME)
    rest = api.add_rest_frame((0.6, 0, 0))
    result = (api.make_wire if "wire" in kind else api.make_solid)(source, rest)
    result.srwire.thickness = 0.15
    if kind == "merged solid":
        result.srwire.subdivisions = 1
    api.appear_here(rest)
    found = support.render()
    assert api.problems() == []
    api.restore(result)
    bpy.data.objects.remove(source)
    return found


@pytest.mark.parametrize("kind", ["solid", "merged solid", "real solid", "wire", "instanced wire"])
def test_the_flight_is_blurred_although_instances_come_and_go_within_the_shutter(scene, monkeypatch, kind):
    if kind == "instanced wire":
        monkeypatch.setattr(lines, "_MANY_EDGES", 1)
    options = {"sways": False, "is_real": kind == "real solid"}
    lasting = in_flight(scene, row(**options), kind)
    support.assert_same_picture(in_flight(scene, row(FRAME + 0.2, FRAME - 0.2, **options), kind), lasting)


def test_instances_of_a_wire_keep_their_parts_while_they_grow(scene, monkeypatch):
    def growing():
        return kit.with_nodes(row(), lambda g, own: g.out("GeometryNodeScaleInstances", own, None, now(g) * 0.5 - 2))

    scene.cycles.samples = 32
    real = in_flight(scene, growing(), "wire")
    monkeypatch.setattr(lines, "_MANY_EDGES", 1)
    support.assert_same_picture(in_flight(scene, growing(), "wire"), real, share=0.02)


def test_a_velocity_attribute_blurs_in_flight_as_the_same_deformation_does(scene):
    def rising(graph, own):
        lift = graph.out("ShaderNodeCombineXYZ", 0.0, 0.0, (now(graph) - FRAME) * (30 / scene.render.fps))
        return graph.out("GeometryNodeSetPosition", own, named={"Offset": lift})

    deforming = in_flight(scene, kit.with_nodes(glowing_box(), rising), "solid")
    support.assert_same_picture(in_flight(scene, with_velocity(glowing_box()), "solid"), deforming)
    assert np.ptp(np.flatnonzero(deforming[..., 3].any(axis=0))) > 14  # Sharp, it is 11 pixels wide.


@pytest.mark.parametrize(("domain", "kind"), [("POINT", "solid"), ("INSTANCE", "solid"), ("POINT", "wire")])
def test_attributes_with_the_names_that_blender_or_srwire_use_change_nothing(scene, domain, kind):
    def with_attributes(graph, geometry):
        for name in ("velocity", "radius", "doppler", "srwire_color", "srwire_log_gain", "srwire_transform"):
            geometry = kit.stored(graph, geometry, name, (0, 0, 0.001), domain=domain)
        return geometry

    scene.srwire.searchlight = True
    plain = in_flight(scene, row(sways=False), kind)
    support.assert_same_picture(in_flight(scene, kit.with_nodes(row(sways=False), with_attributes), kind), plain)


def scene_copies_within_a_frame():
    """How often Blender copies the evaluated scene anew between the subframes of a render."""
    marks = []

    def mark(_scene, depsgraph):
        if depsgraph.mode == "RENDER" and (marks or depsgraph.scene_eval.frame_subframe):
            marks.append("mark" in depsgraph.scene_eval)
            depsgraph.scene_eval["mark"] = True

    bpy.app.handlers.frame_change_post.append(mark)
    try:
        picture()
    finally:
        bpy.app.handlers.frame_change_post.remove(mark)
    assert len(marks) > 1
    return marks[1:].count(False)


def test_the_evaluated_scene_lasts_through_the_shutter(scene):
    """EEVEE keeps a pointer into it. Cycles goes through subframes too, and is quicker here."""
    scene.srwire.follow_timeline, rest = True, api.add_rest_frame((0.3, 0, 0))
    kit.stage(scene)
    support.quick_render(scene, (8, 6), 1)
    bpy.data.objects["Sun"].srwire.rest_frame = rest
    wire = api.make_wire(glowing_box(), rest)
    api.make_solid(glowing_box(), rest)
    api.add_guide(wire)
    api.follow(wire)
    api.add_diagram()
    own = scene.srwire
    own.caption = own.doppler = own.searchlight = True
    own.observer_velocity, own.hidden_lines = (0, 0.3, 0), "DASH"
    assert scene_copies_within_a_frame() == 0


@pytest.mark.slow
def test_eevee_blurs_instancers_at_rest_as_before(scene):
    """It ends by going back to the frame, and reads freed memory if sources are listed again then."""
    scene.render.engine, scene.eevee.taa_render_samples = support.EEVEE, 1
    prototypes_shared_with_a_still_scatter()
    before = picture()
    kit.convert_all()
    support.assert_same_picture(picture(), before, 0.01)
