"""For each value of srwire's that can be keyed: a small scene whose picture depends on it, and two values for it."""

from collections.abc import Callable
from typing import NamedTuple

import bpy
import support

from srwire_blender import api

BETA = (0.6, 0, 0)


def _stage():
    scene = support.fresh_scene()
    support.quick_render(scene, (32, 24), 1)
    scene.render.compositor_device, scene.render.image_settings.color_mode = "CPU", "RGBA"
    scene.frame_end = 3
    return scene


def _named(obj, name):
    obj.name = name
    return obj


def _rest():
    return _named(api.add_rest_frame(BETA), "Rest")


def _wire(source, thickness=0.3):
    result = _named(api.make_wire(_named(source, "Source"), _rest()), "Result")
    result.srwire.thickness = thickness
    return result


def wire():
    _stage()
    return _wire(support.cube(size=3))


def solid():
    _stage()
    source = _named(support.cube(size=3), "Source")
    source.data.materials.append(support.glowing((0.5, 0.4, 0.2)))
    return _named(api.make_solid(source, _rest()), "Result")


def lit():
    """A moving cube over a floor at rest, under a lamp that travels with it, in the ray-traced view."""
    scene = _stage()
    rest = _rest()
    _named(api.make_solid(support.cube(), rest), "Result")
    support.cube(size=8, location=(0, 0, -5.5))
    lamp = support.add("Lamp", bpy.data.lights.new("Lamp", "POINT"), (0, -3, 3))
    lamp.data.energy, lamp.srwire.rest_frame = 500, rest
    scene.srwire.ray_traced, scene.cycles.samples = True, 64


def sky():
    """Nothing but a world that differs with the direction."""
    scene = _stage()
    scene.world = bpy.data.worlds.new("Sky")
    scene.world.cycles.sampling_method = "NONE"
    graph, surface = support.nodes.blank(scene.world)
    graph.feed(surface, graph.out("ShaderNodeBackground", graph.out("ShaderNodeTexChecker")))


def painted():
    """A wire with the colour of its source's material, which is that of the paper, and with edges of another."""
    _stage()
    source = support.cube(size=3)
    source.data.materials.append(support.glowing((0.05, 0.05, 0.05)))
    api.color_edges(source, (0, 0, 1), range(4))
    return _wire(source)


def prism():
    """Its sides meet at 45°, and its ends at 90°."""
    _stage()
    bpy.ops.mesh.primitive_cylinder_add(vertices=8, radius=2, depth=4)
    _wire(bpy.context.object).srwire.edges = "FEATURE"


def marked():
    """A wire of the features of a flat grid, of whose inner edges some are sharp and some are seams."""
    _stage()
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=3, y_subdivisions=3, size=5, rotation=(1.57, 0, 0))
    for edge in bpy.context.object.data.edges[10:]:
        edge.use_seam, edge.use_edge_sharp = edge.index % 3 == 0, edge.index % 3 == 1
    _wire(bpy.context.object).srwire.edges = "FEATURE"


def clock():
    _stage()
    _wire(api.add_primitive("CLOCK", 4))


def recorded():
    """A cube that swings once over a few frames, long before it is seen."""
    result = wire()
    bpy.context.scene.srwire.light_speed = 24
    source = result.srwire.source
    source.shape_key_add()
    shape = source.shape_key_add()
    for point in shape.data:
        point.co.z += 1.5
    support.key(shape, "value", {-12: 0.0, -8: 1.0, -4: 0.0})
    api.record_shape(source, (-12, -4))


def attributes():
    """A solid that the artist's own nodes displace by its Doppler factor."""
    result = solid()
    graph, geometry, output = support.nodes.new_geometry_group("lift")
    del graph.tree[support.nodes.MARK]
    doppler = graph.out("GeometryNodeInputNamedAttribute", "doppler")
    graph.feed(output, graph.out("GeometryNodeSetPosition", geometry, named={"Offset": doppler}))
    support.nodes.add_modifier(result, "Lift", graph.tree)


def guide():
    """Light rays to an observer whom the camera sees from outside."""
    _named(api.add_guide(wire()), "Helper").srwire.thickness = 0.3
    bpy.context.scene.srwire.observer = support.add("Observer", location=(3, -4, 2))


def diagram():
    _stage()
    _wire(api.add_primitive("ROD", 6, (0, -6, 0.5)), 0.1)
    _named(api.add_diagram(placement="FULL"), "Helper")
    support.quick_render(bpy.context.scene, (64, 48), 1)


def captioned():
    wire()
    bpy.context.scene.srwire.caption = True
    support.quick_render(bpy.context.scene, (96, 72), 1)


class Keyed(NamedTuple):
    """`owner` is an object's name, or Scene. `given` sets other values, by `owner.name`."""

    build: Callable[[], object]
    owner: str
    name: str
    values: tuple
    given: dict = {}

    @property
    def id(self):
        return "-".join([self.owner, self.name, self.build.__name__, *(path.partition(".")[2] for path in self.given)])

    @property
    def kind(self):
        """The type of datablock that has the value."""
        return "Scene" if self.owner == "Scene" else "Object"

    def prepare(self):
        self.build()
        for path, value in self.given.items():
            owner, name = path.split(".")
            setattr(settings_of(owner), name, value)
        return bpy.context.scene


def settings_of(owner):
    return (bpy.context.scene if owner == "Scene" else bpy.data.objects[owner]).srwire


ON = (False, True)
MOVING = {"Scene.observer_velocity": (0, 0.4, 0)}
CUES, DOPPLER, SEARCHLIGHT = {"Scene.depth_cues": True}, {"Scene.doppler": True}, {"Scene.searchlight": True}
TRACED, FAST = {"Scene.ray_traced": True}, {"Rest.speed": 0.95}

KEYED = [
    Keyed(wire, "Scene", "time", (10, 12)),
    Keyed(wire, "Scene", "follow_timeline", ON, {"Scene.light_speed": 24}),
    Keyed(wire, "Scene", "light_speed", (1, 24), {"Scene.follow_timeline": True}),
    Keyed(wire, "Scene", "time_base", ("SCENE", "OBSERVER"), MOVING),
    Keyed(wire, "Scene", "view", ("SEEN", "MEASURED")),
    Keyed(sky, "Scene", "observer_velocity", ((0, 0, 0), (0, 0.5, 0))),
    Keyed(wire, "Scene", "observer_travels", ON, MOVING),
    Keyed(wire, "Scene", "ink_color", ((1, 0, 0), (0, 1, 0))),
    Keyed(wire, "Scene", "paper_color", ((1, 1, 1), (0, 0, 1)), CUES),
    Keyed(wire, "Scene", "depth_cues", ON),
    Keyed(wire, "Scene", "depth_thickness", (0, 1), CUES),
    Keyed(wire, "Scene", "depth_fade", (0, 1), CUES),
    Keyed(wire, "Scene", "hidden_lines", ("SHOW", "HIDE")),
    Keyed(captioned, "Scene", "caption", ON),
    Keyed(captioned, "Scene", "caption_angle", ON),
    Keyed(solid, "Scene", "doppler", ON),
    Keyed(solid, "Scene", "doppler", ON, TRACED),
    Keyed(sky, "Scene", "doppler", ON, MOVING),
    Keyed(solid, "Scene", "doppler_strength", (0, 1), DOPPLER),
    Keyed(wire, "Scene", "searchlight", ON),
    Keyed(solid, "Scene", "searchlight_strength", (0, 1), SEARCHLIGHT),
    Keyed(solid, "Scene", "exposure", (0, -2), SEARCHLIGHT),
    Keyed(solid, "Scene", "false_color", ("NONE", "DOPPLER")),
    Keyed(solid, "Scene", "false_color_range", ((0, 0), (0.1, 9)), {"Scene.false_color": "DOPPLER"}),
    Keyed(lit, "Scene", "ray_traced", ON, DOPPLER),
    Keyed(wire, "Rest", "velocity", ((0, 0, 0), (0.5, 0, 0.5))),
    Keyed(wire, "Rest", "speed", (0, 0.8)),
    Keyed(wire, "Rest", "direction", ((1, 0, 0), (0, 0, 1))),
    Keyed(wire, "Rest", "sync_time", (0, 2)),
    Keyed(wire, "Rest", "spin", ((0, 0, 0), (0, 0.2, 0))),
    Keyed(wire, "Rest", "roll", ON),
    Keyed(wire, "Result", "automatic", ON, FAST | {"Result.segments": 1}),
    Keyed(wire, "Result", "segments", (1, 8), FAST),
    Keyed(solid, "Result", "subdivisions", (0, 3), FAST),
    Keyed(solid, "Result", "view", ("SCENE", "REST")),
    Keyed(wire, "Result", "time_offset", (0, 2)),
    Keyed(attributes, "Result", "write_attributes", ON),
    Keyed(wire, "Result", "thickness", (0.1, 0.5)),
    Keyed(wire, "Result", "use_color", ON, {"Result.color": (0, 1, 0)}),
    Keyed(wire, "Result", "color", ((1, 0, 0), (0, 1, 0))),
    Keyed(painted, "Result", "use_edge_colors", ON, {"Result.color": (0, 1, 0)}),
    Keyed(painted, "Result", "keep_contrast", ON),
    Keyed(marked, "Result", "edges", ("ALL", "OUTLINE")),
    Keyed(prism, "Result", "fit_angle", ON, {"Result.feature_angle": 1}),
    Keyed(prism, "Result", "feature_angle", (0.5, 1)),
    Keyed(marked, "Result", "use_sharp", ON),
    Keyed(marked, "Result", "use_seams", ON),
    Keyed(marked, "Result", "use_boundaries", ON),
    Keyed(recorded, "Source", "loop_shape", ON),
    Keyed(clock, "Source", "clock_period", (3, 7), {"Rest.sync_time": 1}),
    Keyed(guide, "Helper", "guide", ("RAYS", "SILHOUETTE")),
    Keyed(guide, "Helper", "ray_count", (1, 5)),
    Keyed(diagram, "Helper", "placement", ("FULL", "LEFT")),
    Keyed(diagram, "Helper", "span", (0, 50)),
    Keyed(diagram, "Helper", "centre_time", (0, 15), {"Helper.span": 20}),
]
