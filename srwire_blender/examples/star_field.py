"""The whole sky for a traveller: stars crowd ahead and turn blue, and thin out and redden behind."""

from typing import Any

from .. import api
from . import kit, props


def build() -> None:
    scene = kit.slide("SLIDE", height=960)
    kit.sky(lambda graph, direction: graph.vector("ADD", props.stars(graph, direction, 14), (0.02, 0.019, 0.018)))
    scene.cycles.samples = 8
    camera: Any = api.add_camera((0, 0, 0), (0, 1, 0))
    camera.data.type = "PANO"
    camera.data.panorama_type = "EQUIRECTANGULAR"
    kit.timeline(1, 120, now=80, running=False)
    kit.key(scene.srwire, "observer_velocity", {1: (0, 0, 0), 120: (0, 0.9, 0)})
    scene.srwire.doppler = scene.srwire.searchlight = True
    scene.srwire.searchlight_strength = 0.55
    scene.srwire.caption = False
