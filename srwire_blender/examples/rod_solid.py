"""The chequered rod coming head-on, above its wire: the middle is seen much nearer than the ends."""

from bpy.types import NodeSocket, Object

from .. import api
from ..blender.graph import Graph
from ..blender.narrowing import geometry_of
from ..properties.object import object_settings
from ..properties.object_enums import ResultRole
from . import kit, props


def build() -> Object:
    kit.slide(height=1280, lit=True, time=-0.104).depth_fade = 0.3
    kit.sun(1.0, (0.3, 1.0, 0))
    camera = api.add_camera((0, 0, 0), (-1, 0, -0.02), fov=68)

    def chequer(graph: Graph) -> NodeSocket:
        place = graph.vector("ADD", graph.node("ShaderNodeTexCoord").outputs["Object"], (0.05, 0, 0))
        return graph.out("ShaderNodeTexChecker", place, (0.6, 0.02, 0.02, 1), (0.6, 0.55, 0.4, 1), 9.99)

    def rod(_style: ResultRole) -> props.Sources:
        source = api.add_primitive("CUBOID", (0.2, 2, 0.2))
        geometry_of(source).materials.append(kit.material("Chequer", chequer))
        return {api.add_rest_frame((0.9, 0, 0)): [source]}

    solid, wire = props.solid_above_wire(camera, 10.6, rod)
    object_settings(wire).thickness = 0.003
    return solid
