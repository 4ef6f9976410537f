"""The whole sky for a traveller: stars crowd ahead and turn blue-white, and thin out and redden behind. The colours
are true; searchlight at 5%."""

from bpy.types import Camera, NodeSocket

from .. import api
from ..blender.graph import Graph
from ..blender.narrowing import current_scene, expect, required
from . import kit


def _sky(graph: Graph, direction: NodeSocket) -> NodeSocket:
    """Like stars of 5,000 K on a glow of the same colour. None is so bright that it would be white."""
    cells = graph.node("ShaderNodeTexVoronoi", named={"Vector": direction, "Scale": 11.0}).outputs
    radius = graph.split(cells["Color"])[0] * 0.1 + 0.12
    light = graph.math("LESS_THAN", cells["Distance"], radius) * 0.42 + 0.06
    return graph.vector("SCALE", graph.out("ShaderNodeBlackbody", 5000.0), light)


def build() -> None:
    settings = kit.slide("SLIDE", height=960)
    kit.sky(_sky)
    required(current_scene().cycles).samples = 8
    camera = expect(api.add_camera((0, 0, 0), (0, 1, 0)).data, Camera)
    camera.type = "PANO"
    camera.panorama_type = "EQUIRECTANGULAR"
    kit.timeline(1, 120, now=106, running=False)
    kit.key(settings, "observer_velocity", {1: (0, 0, 0), 120: (0, 0.9, 0)})
    settings.doppler = settings.searchlight = True
    settings.searchlight_strength = 0.05
    settings.caption = False
