"""What the Blender tests share."""

import contextlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import bpy
import numpy as np
import reference
from PIL import Image

import srwire_blender
from srwire_blender import api
from srwire_blender.blender import attributes, nodes
from srwire_blender.blender.animation import curves, key

__all__ = ["curves", "key"]

ROOT = Path(__file__).parents[1]
EYE, BETA = (0, -10, 0), (0.75, 0, 0)
EEVEE = "BLENDER_EEVEE" if bpy.app.version >= (5, 0) else "BLENDER_EEVEE_NEXT"
ENGINES = ("CYCLES", "BLENDER_WORKBENCH", EEVEE)


def fresh_scene():
    srwire_blender.register()
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    scene = bpy.context.scene
    api.add_camera(EYE)
    scene.srwire.follow_timeline, scene.srwire.time = False, 10
    quick_render(scene)
    return scene


def quick_render(scene, size=(128, 96), samples=4):
    render = scene.render
    render.engine, render.dither_intensity, render.resolution_percentage = "CYCLES", 0, 100
    render.resolution_x, render.resolution_y = size
    scene.cycles.samples = scene.eevee.taa_render_samples = samples
    scene.cycles.use_denoising = scene.cycles.use_adaptive_sampling = False
    scene.view_settings.view_transform = "Standard"


def cube(**options):
    bpy.ops.mesh.primitive_cube_add(**options)
    return bpy.context.object


def add(name, data=None, location=(0, 0, 0), collection=None):
    obj = bpy.data.objects.new(name, data)
    obj.location = location
    (collection or bpy.context.scene.collection).objects.link(obj)
    return obj


def mesh(vertices, edges=(), faces=(), name="Mesh", **options):
    data = bpy.data.meshes.new(name)
    data.from_pydata(vertices, edges, faces)
    return add(name, data, **options)


def change_type(obj, target):
    """Object > Convert."""
    for each in bpy.context.selected_objects:
        each.select_set(False)
    obj.select_set(True)
    bpy.context.view_layer.objects.active = obj
    bpy.ops.object.convert(target=target)
    assert obj.type == target


def glowing(color, name="Glow"):
    """An emission material. `color` is RGB, or a function from a graph to a socket."""
    material = bpy.data.materials.new(name)
    graph, surface = nodes.blank(material)
    graph.feed(surface, graph.out("ShaderNodeEmission", color(graph) if callable(color) else (*color, 1)))
    return material


def update():
    bpy.context.view_layer.update()


def to_world(points, matrix):
    matrix = np.array(matrix)
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def points(obj):
    """What Blender would draw now, in the world."""
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    return to_world(attributes.positions(evaluated.data), evaluated.matrix_world)


def drawn(obj):
    """For each thing that Blender would draw for an object, itself included: its points in the world."""
    found = []
    for item in bpy.context.evaluated_depsgraph_get().object_instances:
        if (item.parent or item.object).original == obj and hasattr(item.object.data, "attributes"):
            found.append(to_world(attributes.positions(item.object.data), item.matrix_world))
    return [each for each in found if len(each)]


def drawn_materials(obj):
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    return [each and each.original for each in evaluated.data.materials]


def on_screen(world_points):
    """In pixels of the scene's camera, or NaN outside its picture."""
    scene = bpy.context.scene
    size = np.array([scene.render.resolution_x, scene.render.resolution_y])
    local = to_world(world_points, scene.camera.matrix_world.inverted())
    pixels = local[:, :2] / -local[:, 2:] / np.tan(scene.camera.data.angle / 2) * size.max() / 2
    return np.where(((np.abs(pixels) < size / 2).all(axis=1) & (local[:, 2] < 0))[:, None], pixels, np.nan)


def attribute(obj, name):
    update()
    return attributes.read_layer(obj.data, name).values


def edge_points(source, segments):
    """Rest points along a plain mesh's edges, in the order of a wire."""
    update()
    ends = to_world(attributes.positions(source.data), source.matrix_world)[
        [edge.vertices[:] for edge in source.data.edges]
    ]
    return np.linspace(ends[:, 0], ends[:, 1], segments + 1, axis=1).reshape(-1, 3)


def assert_seen(wire, source, beta=BETA, eye=EYE, time=10, offset=(0, 0, 0), anchor=(0, 0, 0), atol=2e-4, **options):
    rest = edge_points(source, wire.srwire.segments) - anchor
    np.testing.assert_allclose(points(wire), reference.seen(rest, beta, eye, time, offset, **options), atol=atol)


def assert_same_set(actual, expected, atol=1e-3):
    distances = np.linalg.norm(actual[:, None] - expected, axis=2)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < atol


def snapshot(obj):
    """All that an artist would call the object, but for its visibility."""
    layers = {each.name: attributes.read_layer(obj.data, each.name) for each in obj.data.attributes}
    stored = {name: layer.values.tobytes() for name, layer in layers.items() if layer and "select" not in name}
    stack = [(each.name, each.type) for each in obj.modifiers]
    return (
        stored,
        stack,
        list(obj.data.materials),
        obj.parent,
        np.array(obj.matrix_basis).tobytes(),
        obj.users_collection,
    )


def read_png(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("RGBA"), float) / 255


def render(scene=None):
    """F12, as linear RGBA with the top row first."""
    scene = scene or bpy.context.scene
    with tempfile.TemporaryDirectory() as folder:
        scene.render.image_settings.file_format, scene.render.image_settings.color_mode = "OPEN_EXR", "RGBA"
        scene.render.image_settings.color_depth = "32"
        scene.render.filepath = f"{folder}/picture.exr"
        bpy.ops.render.render(write_still=True, scene=scene.name)
        image = bpy.data.images.load(scene.render.filepath)
        pixels = np.array(image.pixels[:]).reshape(image.size[1], image.size[0], 4)[::-1]
        bpy.data.images.remove(image)
    scene.render.image_settings.file_format, scene.render.image_settings.color_depth = "PNG", "8"
    return pixels


def render_png(path):
    bpy.context.scene.render.filepath = str(path)
    bpy.ops.render.render(write_still=True)
    return read_png(path)


def render_animation(folder, scene=None):
    scene = scene or bpy.context.scene
    scene.render.filepath = f"{folder}/"
    bpy.ops.render.render(animation=True, scene=scene.name)
    return [read_png(path) for path in sorted(Path(folder).glob("*.png"))]


def assert_same_picture(actual, expected, share=0.002):
    """At most `share` of the pixels differ visibly, in a picture that shows something."""
    assert np.ptp(expected, axis=(0, 1)).max() > 0.1, "the picture is empty"
    assert (np.abs(actual - expected).max(axis=2) > 0.1).mean() <= share


def differ(a, b):
    return (np.abs(a - b).max(axis=2) > 0.1).mean() > 0.005


def reopen(path):
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    bpy.ops.wm.open_mainfile(filepath=str(path))
    return bpy.context.scene


def rising(obj):
    """Give an object a simulation zone that lifts it a little on each frame."""
    graph, inputs, outputs = nodes.new_group("rise", "GeometryNodeTree", *[{"Geometry": "Geometry"}] * 2)
    start, end = graph.node("GeometryNodeSimulationInput"), graph.node("GeometryNodeSimulationOutput")
    start.pair_with_output(end)
    graph.feed(start.inputs["Geometry"], inputs[0])
    lifted = graph.out("GeometryNodeSetPosition", start.outputs["Geometry"], named={"Offset": (0, 0, 0.2)})
    graph.feed(end.inputs["Geometry"], lifted)
    graph.feed(outputs[0], end.outputs["Geometry"])
    obj.modifiers.new("Rise", "NODES").node_group = graph.tree
    return obj


def points_by_frame(name, frames, seen_from=None):
    """An object's points on each frame, in the world or in another object's coordinates."""
    found = []
    for frame in frames:
        bpy.context.scene.frame_set(frame)
        matrix = bpy.data.objects[seen_from].matrix_world.inverted() if seen_from else np.eye(4)
        found.append(to_world(points(bpy.data.objects[name]), matrix))
    return np.array(found)


def assert_bake_moves_as_live(folder, name, frames, moving=True, seen_from=None):
    """Bake the current scene, and leave the copy open."""
    live = points_by_frame(name, frames, seen_from)
    assert (np.ptp(live, axis=0).max() > 0.01) == moving
    api.bake(bpy.context.scene, folder / "baked.blend")
    bpy.ops.wm.open_mainfile(filepath=str(folder / "baked.blend"), use_scripts=False)
    np.testing.assert_allclose(points_by_frame(name, frames, seen_from), live, atol=1e-4)


def is_running(pid):
    stat = Path(f"/proc/{pid}/stat")
    with contextlib.suppress(OSError):
        return stat.read_text().rpartition(")")[2].split()[0] != "Z"
    return False


def python(*arguments, cwd=None, env=None):
    environment = {**os.environ, "PYTHONPATH": str(ROOT), **(env or {})}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd, env=environment, timeout=300)


def srwire(*arguments, **options):
    return python("-m", "srwire_blender.cli", *arguments, **options)
