"""No NaN or infinity reaches Blender, and whatever cannot be computed is named."""

import time

import bpy
import numpy as np
import pytest
import scenery_kit as kit
import shape_kit
import support

from srwire_blender import api
from srwire_blender.blender import attributes
from srwire_blender.blender.formulas.trees import constant_sockets
from srwire_blender.core.chunks import for_chunks
from srwire_blender.results.light import writer as light_writer
from srwire_blender.results.solids import cutting
from srwire_blender.sources import lines

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def numbers_in_file():
    """Each with what holds it."""
    for data in (*bpy.data.meshes, *bpy.data.hair_curves):
        layers = ((name, attributes.read_layer(data, name)) for name in data.attributes.keys())  # noqa: SIM118
        yield from (((data.name, name), layer.values) for name, layer in layers if layer)
    for obj in bpy.data.objects:
        yield (obj.name, "transform"), [*obj.location, *obj.rotation_euler, *obj.scale, *obj.color]
        yield (obj.name, "parent inverse"), obj.matrix_parent_inverse
        yield from (((obj.name, key), value) for key, value in obj.items() if hasattr(value, "to_list"))
    for light in bpy.data.lights:
        yield (light.name, "light"), [light.energy, light.shadow_soft_size, *light.color]
    for material in bpy.data.materials:
        yield (material.name, "colour"), material.diffuse_color
    for owner in (*bpy.data.materials, *bpy.data.lights, *bpy.data.node_groups):
        tree = getattr(owner, "node_tree", owner)
        yield from (((owner.name, each.name), each.default_value) for each in (constant_sockets(tree) if tree else ()))
    for image in bpy.data.images:
        yield (image.name, "pixels"), np.float32(image.pixels[: 4 * 8192])


def not_finite():
    return {holder for holder, values in numbers_in_file() if not np.isfinite(np.array(values, float)).all()}


def scattered(source):
    return kit.with_nodes(source, lambda graph, own: kit.on_grid(graph, own, 2))


def wires(scene, rest):
    wire = api.make_wire(support.cube(), rest, segments=2)
    api.make_wire(scattered(support.cube()), rest)
    api.make_wire(support.cube(), rest, segments=2).srwire.edges = "OUTLINE"
    for kind in ("RAYS", "CURVATURE", "SILHOUETTE"):
        api.add_guide(wire, kind)
    api.add_tracker(wire)
    api.add_diagram()
    scene.srwire.caption = scene.srwire.depth_cues = True


def solids(scene, rest):
    api.make_solid(support.cube(), rest, 1)
    api.make_solid(scattered(kit.box(kit.chequered("Position"), size=0.01)), rest)
    scene.srwire.doppler = scene.srwire.searchlight = True
    support.add("Lamp", bpy.data.lights.new("Lamp", "POINT"), (0, 0, 4)).srwire.rest_frame = rest


def recordings(scene, rest):
    frames = shape_kit.stage(scene, (-3, 3))
    for make, faces in ((api.make_wire, False), (api.make_solid, True)):
        source = shape_kit.rod(3, faces)
        shape_kit.swing(source)
        make(source, rest, **{"subdivisions" if faces else "segments": 1})
        api.record_shape(source, frames)


def rooms(scene, rest):
    support.cube(location=(0, 0, -3))
    api.make_solid(support.cube(), rest, 1)
    support.add("Sun", bpy.data.lights.new("Sun", "SUN"))
    support.add("Lamp", bpy.data.lights.new("Lamp", "POINT"), (0, 0, 4)).srwire.rest_frame = rest
    scene.srwire.ray_traced = scene.srwire.searchlight = True


def every(role="NONE", kind="MESH"):
    return [obj for obj in bpy.context.scene.objects if obj.srwire.role == role and obj.type == kind]


class FirstVertex:
    """Blender's own reference to a vertex does not outlast an update."""

    def __init__(self, obj):
        self.mesh = obj.data

    co = property(lambda self: self.mesh.vertices[0].co, lambda self, co: setattr(self.mesh.vertices[0], "co", co))


def extremes(scene, rest):
    """An owner, a property, and a value for it."""
    sources, lamps = every(), every(kind="LIGHT")
    for far in (1e25, 3e38, np.nan):
        yield list(map(FirstVertex, sources)), "co", (far, 0, 0)
        for moved in (sources, [rest], [scene.camera], lamps, every("GUIDE", "CURVES")):
            yield moved, "location", (far, far, 0)
        yield [scene.srwire], "time", far
        yield [rest.srwire], "sync_time", far
        yield [each.data for each in lamps], "energy", far
        yield [each.data for each in lamps], "color", (np.nan_to_num(far), 1, 1)
        yield [each.data for each in lamps if each.data.type != "SUN"], "shadow_soft_size", far
        yield [each.srwire for each in (*every("WIRE", "CURVES"), *every("GUIDE", "CURVES"))], "thickness", far
    for scale in (1e-30, 1e30):
        for scaled in (sources, [scene.camera], lamps):
            yield scaled, "scale", (scale,) * 3
    yield sources, "color", (np.nan, 1, 1, 1)
    yield [scene.srwire], "ink_color", (np.nan, 1, 1)
    yield [scene.srwire], "exposure", 1000
    yield [rest.srwire], "velocity", (0, -0.9999999, 0)


def set_all(owners, name, values):
    for owner, value in zip(owners, values, strict=True):
        setattr(owner, name, value)


@pytest.mark.slow
@pytest.mark.parametrize("build", [wires, solids, recordings, rooms])
def test_extreme_values_give_finite_numbers_and_no_failed_update(scene, monkeypatch, build):
    monkeypatch.setattr(lines, "_MANY_EDGES", 20)
    monkeypatch.setattr(light_writer, "_FEWEST_TEXELS", 1)
    for limit in ("AUTOMATIC_LIMIT", "_SPAN_LIMIT"):
        monkeypatch.setattr(cutting, limit, 1000)
    support.quick_render(scene, (8, 6))
    rest = api.add_rest_frame(support.BETA)
    build(scene, rest)
    known = api.problems()
    wrong = []
    for owners, name, value in (each for each in extremes(scene, rest) if each[0]):
        old = [np.array(getattr(owner, name)).tolist() for owner in owners]
        set_all(owners, name, [value] * len(owners))
        artists = not_finite()
        failed = [each for each in api.problems() if "the update failed" in each]
        if failed or not_finite() - artists:
            wrong.append((owners[0], name, value, failed, not_finite() - artists))
        set_all(owners, name, old)
    assert wrong == []
    assert api.problems() == known


def test_a_wire_that_is_out_of_range_is_named_and_the_rest_of_its_batch_is_drawn(scene):
    rest = api.add_rest_frame(support.BETA)
    sources = [support.cube(location=(0, 0, height)) for height in range(5)]
    made = [api.make_wire(source, rest, segments=2) for source in sources]
    sources[3].data.vertices[0].co.x, scene.srwire.time = 1e25, 12
    (problem,) = api.problems()
    assert problem.startswith(f"{made[3].name}: ")
    assert "32-bit floats" in problem
    for index in (0, 2, 4):
        support.assert_seen(made[index], sources[index], time=12)


@pytest.mark.parametrize("make", [api.make_wire, api.make_solid])
def test_an_overflow_that_numpy_does_not_report_is_caught(scene, monkeypatch, make):
    """So it is in the threads of its matrix products."""
    source = support.cube()
    result = make(
        source, api.add_rest_frame(support.BETA), **{"segments" if make is api.make_wire else "subdivisions": 1}
    )
    quiet = np.errstate
    monkeypatch.setattr(np, "errstate", lambda **_: quiet(all="ignore"))
    source.data.vertices[0].co.x = 1e25
    assert [each.partition(":")[0] for each in api.problems()] == [result.name]
    assert not_finite() == set()


def test_every_thread_handles_errors_as_its_caller_does():
    seen = set()

    def work(_part):
        time.sleep(0.002)
        seen.add(np.geterr()["over"])

    with np.errstate(over="raise"):
        for_chunks(work, 20, 1)
    assert seen == {"raise"}


def test_attributes_of_a_source_are_made_finite(scene):
    source = support.cube()
    source.data.attributes.new("heat", "FLOAT", "POINT").data.foreach_set("value", [np.nan, np.inf, *range(6)])
    solid = api.make_solid(source, api.add_rest_frame((0, 0, 0)))
    np.testing.assert_allclose(support.attribute(solid, "heat"), [0, 1e30, *range(6)], rtol=1e-6)
