"""The dice as solids, above their wires: the moving die shows the face that trails."""

from bpy.types import Object

from .. import api
from ..blender.narrowing import geometry_of
from ..properties.object import object_settings
from ..properties.object_enums import ResultRole
from . import kit, props


def build() -> Object:
    kit.slide(height=1080, lit=True, time=props.DICE_TIMES[1]).depth_fade = 0.8
    kit.sun(1.5, (0.5, 0.7, 0))
    camera = api.add_camera((14.422, 0, 2), (0, 0, -0.45), fov=32)
    ivory = kit.material("Die", (0.75, 0.42, 0.08))

    def dice(style: ResultRole) -> props.Sources:
        sources = {api.add_rest_frame((0, 0.9, 0)): [props.die((0, 0, 0))], kit.still_frame(): props.dice_row()}
        for die in (each for listed in sources.values() for each in listed if style == "SOLID"):
            geometry_of(die).materials[0] = ivory
        return sources

    results = props.solid_above_wire(camera, 4, dice)
    for result in results:
        object_settings(result).thickness = 0.011
    object_settings(results[0]).subdivisions = 4  # Fine enough at any size for the pips to stay on top of the faces.
    return results[0]
