"""The whole sky for a traveller: stars crowd ahead and turn blue, and thin out and redden behind."""

from bpy.types import Camera

from .. import api
from ..blender.narrowing import current_scene, expect, required
from . import kit, props


def build() -> None:
    settings = kit.slide("SLIDE", height=960)
    kit.sky(lambda graph, direction: graph.vector("ADD", props.stars(graph, direction, 14), (0.02, 0.019, 0.018)))
    required(current_scene().cycles).samples = 8
    camera = expect(api.add_camera((0, 0, 0), (0, 1, 0)).data, Camera)
    camera.type = "PANO"
    camera.panorama_type = "EQUIRECTANGULAR"
    kit.timeline(1, 120, now=80, running=False)
    kit.key(settings, "observer_velocity", {1: (0, 0, 0), 120: (0, 0.9, 0)})
    settings.doppler = settings.searchlight = True
    settings.searchlight_strength = 0.55
    settings.caption = False
