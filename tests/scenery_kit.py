"""A small lit stage for one of Blender's features, and the rule that converting it at rest changes nothing."""

import bpy
import numpy as np
import support
from mathutils import Vector

from srwire_blender import api
from srwire_blender.blender import nodes
from srwire_blender.blender.graph import Graph

RED, GREEN, BLUE = (0.8, 0.1, 0.05), (0.05, 0.7, 0.1), (0.05, 0.15, 0.8)


def stage(scene, engine="CYCLES"):
    support.quick_render(scene, (80, 60), 4)
    scene.render.engine = engine
    if hasattr(scene.cycles, "volume_biased"):  # The other method first spends seconds on measuring each volume.
        scene.cycles.volume_biased = True
    scene.camera.location = (2.5, -9, 4.5)
    scene.camera.rotation_euler = Vector((2.5, -9, 3.6)).to_track_quat("Z", "Y").to_euler()
    sun = support.add("Sun", bpy.data.lights.new("Sun", "SUN"))
    sun.data.energy, sun.rotation_euler = 3, (0.6, -0.7, 0)
    scene.world = bpy.data.worlds.new("World")
    graph, surface = nodes.blank(scene.world)
    graph.feed(surface, graph.out("ShaderNodeBackground", (0.2, 0.2, 0.25, 1)))
    shape("plane", (0, 0, -0.02), matte((0.5, 0.5, 0.5)), size=10).name = "Floor"


def shaded(shader, output="Surface"):
    """A material from a function of its graph that gives a shader."""
    material = bpy.data.materials.new("Material")
    graph, surface = nodes.blank(material)
    graph.feed(surface.node.inputs[output], shader(graph))
    return material


def matte(color=RED):
    """`color` is RGB, or a function from a graph to a socket."""
    return shaded(lambda g: g.out("ShaderNodeBsdfPrincipled", color(g) if callable(color) else (*color, 1)))


def showing(kind, output=0, **options):
    """A material whose colour is one output of one node."""
    return matte(lambda g: g.node(kind, **options).outputs[output])


def chequered(coordinates="Generated", scale=4.3, **options):
    kind = "ShaderNodeNewGeometry" if coordinates == "Position" else "ShaderNodeTexCoord"

    def color(graph):
        place = graph.node(kind, **options).outputs[coordinates]
        return graph.out("ShaderNodeTexChecker", place, (*RED, 1), (0.9, 0.9, 0.9, 1), scale)

    return matte(color)


def graph_of(material):
    return Graph(material.node_tree)


def shader_of(material):
    return material.node_tree.get_output_node("ALL").inputs["Surface"].links[0].from_node


def shape(kind, location=(0, 0, 1.1), material=None, **options):
    getattr(bpy.ops.mesh, f"primitive_{kind}_add")(location=location, **options)
    obj = bpy.context.object
    obj.data.materials.append(material or matte())
    return obj


def box(material=None, location=(0, 0, 1.1), size=2):
    return shape("cube", location, material, size=size)


def ball(material=None, location=(0, 0, 1.4), radius=1.4):
    obj = shape("uv_sphere", location, material, radius=radius, segments=16, ring_count=8)
    obj.data.shade_smooth()
    return obj


def askew(obj):
    obj.rotation_euler, obj.scale = (0.5, 0.3, 1.0), (1.3, 0.7, 1.0)
    return obj


def collection(*objects, shown=False):
    """A new collection that alone holds the objects."""
    made = bpy.data.collections.new("Group")
    if shown:
        bpy.context.scene.collection.children.link(made)
    for obj in objects:
        for old in obj.users_collection:
            old.objects.unlink(obj)
        made.objects.link(obj)
    return made


def instance(group, location=(0, 0, 0)):
    obj = support.add("Instance", location=location)
    obj.instance_type, obj.instance_collection = "COLLECTION", group
    return obj


def with_nodes(obj, build):
    """Give an object Geometry Nodes: `build(graph, its geometry)` gives one geometry or a list of them."""
    graph, geometry, output = nodes.new_geometry_group("test")
    del graph.tree[nodes.MARK]
    made, join = build(graph, geometry), graph.node("GeometryNodeJoinGeometry")
    for each in made if isinstance(made, list) else [made]:
        graph.feed(join.inputs[0], each)
    graph.feed(output, join.outputs[0])
    nodes.add_modifier(obj, "Nodes", graph.tree)
    return obj


def painted(graph, geometry, material):
    return graph.out("GeometryNodeSetMaterial", geometry, named={"Material": material})


def stored(graph, geometry, name, value, data_type="FLOAT_VECTOR", domain="INSTANCE"):
    named = {"Name": name, "Value": value}
    return graph.out("GeometryNodeStoreNamedAttribute", geometry, named=named, data_type=data_type, domain=domain)


def on_grid(graph, thing, count=3, size=3.5, **named):
    points = graph.out("GeometryNodeMeshGrid", size, size, count, count)
    return graph.out("GeometryNodeInstanceOnPoints", points, None, thing, named=named)


def particles(obj, **settings):
    obj.modifiers.new("Particles", "PARTICLE_SYSTEM")
    system = obj.particle_systems[-1]
    for name, value in settings.items():
        setattr(system.settings, name, value)
    return system


def picture():
    """Roughly as displayed, with each pixel the mean of nine so that noise counts for little."""
    pixels = np.clip(support.render(), 0, 1) ** (1 / 2.2)
    return np.lib.stride_tricks.sliding_window_view(pixels, (3, 3), axis=(0, 1)).mean(axis=(-1, -2))


def share_differing(a, b):
    return (np.abs(a - b).max(axis=2) > 0.03).mean()


def convert_all(velocity=(0, 0, 0)):
    shown = [obj for obj in bpy.context.scene.objects if obj.visible_get() and not obj.hide_render]
    return api.convert(shown, api.add_rest_frame(velocity), "SOLID")


def file_state():
    """What Restore has to give back."""
    support.update()
    kinds = ("objects", "meshes", "materials", "collections", "node_groups", "hair_curves", "lights", "actions")
    own = [item for kind in kinds for item in getattr(bpy.data, kind) if item.users]
    state = {repr(item) for item in own if getattr(item, "srwire", None) is None or item.srwire.role != "REST_FRAME"}
    for obj in bpy.data.objects:
        if obj.srwire.role == "NONE":
            drivers = [(each.data_path, each.mute) for each in obj.animation_data.drivers] if obj.animation_data else []
            flags = obj.hide_render, obj.hide_viewport, obj.visible_get(), obj.visible_camera, obj.visible_shadow
            state.add(repr((obj, flags, obj.users_collection, drivers, [slot.material for slot in obj.material_slots])))
    return state


def assert_unchanged_at_rest(scene, build, engine="CYCLES"):
    """`build()` may return a frame to compare at. The conversion is always made on the first."""
    stage(scene, engine)
    empty = picture() if engine == "CYCLES" else None
    frame = build()
    frames = range(1, frame + 1) if isinstance(frame, int) else [1]

    def last_picture():
        for each in frames:
            scene.frame_set(each)
        return picture()

    plain = last_picture()
    assert empty is None or share_differing(plain, empty) > 0.01, "the feature does not show"
    scene.frame_set(1)
    before = file_state()
    conversion = convert_all()
    assert conversion.skipped == []
    for scene.srwire.doppler in (False, True) if engine == "CYCLES" else (True,):  # EEVEE is slow in software.
        scene.srwire.searchlight = scene.srwire.doppler
        assert share_differing(last_picture(), plain) < 0.01, f"with Doppler {scene.srwire.doppler}"
        assert api.problems() == []
    scene.srwire.doppler = scene.srwire.searchlight = False
    scene.frame_set(1)
    api.restore(*conversion.results)
    assert file_state() == before


def features(namespace):
    """The public functions without arguments that a test module defines."""
    own = (each for each in namespace.values() if getattr(each, "__module__", None) == namespace["__name__"])
    return [each for each in own if not each.__name__.startswith(("_", "test")) and not each.__code__.co_argcount]
