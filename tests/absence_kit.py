"""Things that are there on some of five frames only, each in its own cell of one picture."""

import bpy
import numpy as np
import scenery_kit as kit
import support

from srwire_blender import api

FRAMES = range(1, 6)
#: The frames on which a thing is there.
PATTERNS = {"early": (1, 2), "late": (4, 5), "middle": (3,), "gap": (1, 2, 5), "never": ()}
#: A cell's side, in scene units and in pixels.
_SIDE, _PIXELS = 2.0, 16


def _material():
    return bpy.data.materials.get("Glow") or support.glowing((0.1, 0.8, 0.1))


def _cube(place):
    return kit.box(_material(), place, 1)


def _key(owner, name, frames, there, gone):
    support.key(owner, name, {frame: there if frame in frames else gone for frame in FRAMES}, "CONSTANT")


def _switched(place, frames, there, gone=lambda graph, mesh: None, source=None):
    """Geometry Nodes that give one geometry on those frames, and another or none on the others."""

    def build(graph, mesh):
        frame = graph.node("GeometryNodeInputSceneTime").outputs["Frame"]
        is_there = graph.math("ADD", 0.0, 0.0)
        for each in frames:
            is_there += graph.math("COMPARE", frame, float(each), 0.499)
        return graph.out("GeometryNodeSwitch", is_there, gone(graph, mesh), there(graph, mesh), input_type="GEOMETRY")

    return kit.with_nodes(source or _cube(place), build)


def _on_corners(graph, mesh, thing=None):
    return graph.out("GeometryNodeInstanceOnPoints", mesh, None, thing or mesh, named={"Scale": (0.4, 0.4, 0.4)})


def emptied_mesh(place, frames):
    return _switched(place, frames, lambda graph, mesh: mesh)


def emptied_instances(place, frames):
    return _switched(place, frames, _on_corners)


def instances_or_mesh(place, frames):
    return _switched(place, frames, _on_corners, lambda graph, mesh: graph.out("GeometryNodeMeshCube", (0.4, 0.4, 0.4)))


def other_prototype(place, frames):
    def cones(graph, mesh):
        return _on_corners(
            graph, mesh, graph.out("GeometryNodeMeshCone", 4, named={"Depth": 0.5, "Radius Bottom": 0.3})
        )

    return _switched(place, frames, _on_corners, cones)


def emptied_points(place, frames):
    return _switched(
        place, frames, lambda graph, mesh: graph.out("GeometryNodeMeshToPoints", mesh, named={"Radius": 0.25})
    )


def emptied_hair(place, frames):
    hair = bpy.data.hair_curves.new("Hair")
    hair.add_curves([2])
    hair.points[0].position, hair.points[1].position = (-0.5, 0, -0.5), (0.5, 0, 0.5)
    hair.attributes.new("radius", "FLOAT", "POINT").data.foreach_set("value", (0.2, 0.2))
    hair.materials.append(_material())
    return _switched(place, frames, lambda graph, own: own, source=support.add("Hair", hair, place))


def particles(place, frames):
    emitter = _cube(place)
    emitter.show_instancer_for_render = emitter.show_instancer_for_viewport = False
    grain = _cube((0, 0, 0))
    kit.collection(grain)
    for frame in frames or (20,):
        times = {"frame_end": frame - 0.4, "frame_start": frame - 0.4, "lifetime": 1}
        shown = {"render_type": "OBJECT", "instance_object": grain, "particle_size": 0.4}
        kit.particles(emitter, count=6, physics_type="NO", **times, **shown)
    return emitter


def keyed_source(place, frames):
    source = _cube(place)
    _key(source, "hide_render", frames, False, True)
    return source


def keyed_member(place, frames):
    member = keyed_source((0, 0, 0), frames)
    return kit.instance(kit.collection(member), place)


def keyed_modifier(place, frames):
    source = _cube(place)
    mask = source.modifiers.new("Mask", "MASK")
    mask.vertex_group, mask.show_viewport = source.vertex_groups.new().name, False
    _key(mask, "show_render", frames, False, True)
    return source


def keyed_scale(place, frames):
    source = _cube(place)
    _key(source, "scale", frames, (1, 1, 1), (0, 0, 0))
    return source


def keyed_ray_visibility(place, frames):
    source = _cube(place)
    _key(source, "visible_camera", frames, True, False)
    return source


THINGS = [
    emptied_mesh,
    emptied_instances,
    instances_or_mesh,
    other_prototype,
    emptied_points,
    emptied_hair,
    particles,
    keyed_source,
    keyed_member,
    keyed_modifier,
    keyed_scale,
    keyed_ray_visibility,
]


def stage(scene, columns, rows):
    support.quick_render(scene, (columns * _PIXELS, rows * _PIXELS), 4)
    scene.render.film_transparent, scene.frame_end = True, FRAMES[-1]
    scene.camera.location.y, scene.camera.data.sensor_fit = -80, "HORIZONTAL"
    scene.camera.data.lens, scene.camera.data.clip_end = 36 * 80 / (columns * _SIDE), 200


def build(scene, style, things=THINGS, patterns=PATTERNS, **options):
    """A column for each thing and a row for each pattern, in slow flight far from the camera. Returns the results."""
    stage(scene, len(things), len(patterns))
    scene.srwire.follow_timeline, scene.srwire.light_speed = True, 8
    sources = []
    for column, thing in enumerate(things):
        for row, name in enumerate(patterns):
            place = _SIDE * (column - (len(things) - 1) / 2), 0, _SIDE * ((len(patterns) - 1) / 2 - row)
            sources.append(thing(place, PATTERNS[name]))
            sources[-1].name = f"{thing.__name__} {name}"
    scene.frame_set(1)
    rest = api.add_rest_frame((0.1, 0, 0))
    conversion = api.convert(sources, rest, style, **options)
    assert conversion.skipped == [], conversion.skipped
    rest.srwire.sync_time = scene.srwire.time + 1 - 80
    for result in conversion.results:
        result.srwire.thickness = 0.2
    return conversion.results


def covered(picture):
    """The sum of each cell's premultiplied pixels, (rows, columns, 4). The last is how many are covered."""
    height, width, _ = picture.shape
    pixels = np.dstack([picture[..., :3] * picture[..., 3:], picture[..., 3]])
    return pixels.reshape(height // _PIXELS, _PIXELS, width // _PIXELS, _PIXELS, 4).sum(axis=(1, 3))


def film(folder):
    """`covered` for each frame of a render of the open file, (frames, rows, columns, 4)."""
    return np.array([covered(each) for each in support.render_animation(folder, bpy.context.scene)])
