"""Two green ships at 0.8c: each looks long and blue as it comes, and short and orange as it goes. Doppler at
33%, searchlight at 6%."""

from bpy.types import NodeSocket, Object

from .. import api
from ..blender.graph import Graph
from . import kit, props


def build() -> Object:
    settings = kit.slide("SLIDE", time=-1.0)
    kit.sky(lambda graph, direction: props.stars(graph, direction, 35), 0.12)
    kit.sun(4.0, (0.9, 0.0, 0))
    kit.sun(2.0, (2.0, 0.0, 0))
    kit.timeline(1, 144, light_speed=2.4, now=60)
    api.add_camera((0, -4.5, 0.8), (0.2, 0, 0), fov=112)

    def blink(graph: Graph) -> NodeSocket:
        phase = graph.math("FRACT", graph.value(graph.attribute("proper_time")) / 1.5)
        return graph.vector("SCALE", (1.0, 0.8, 0.5), graph.math("LESS_THAN", phase, 0.5))

    materials = [
        kit.material("Hull", (0.0, 0.9, 0.0)),
        kit.material("Fins", (0.0, 0.45, 0.0)),
        kit.material("Beacon", blink, glow=3),
    ]
    for z, passes_at in ((-1.1, -6.6), (1.1, 2.75)):
        source = props.mesh_object("Ship", props.hull, materials, (0, 0, z))
        ship = api.make_solid(source, api.add_rest_frame((0.8, 0, 0), source.location[:], passes_at))
    settings.doppler = settings.searchlight = True
    settings.doppler_strength = 0.33
    settings.searchlight_strength = 0.06
    return ship
