"""The chequered ball at 0.95c, above its wire: only the wire shows which part is nearest."""

from bpy.types import Object

from .. import api
from ..properties.object import object_settings
from ..properties.object_enums import ResultRole
from . import kit, props


def build() -> Object:
    kit.slide(width=1440, lit=True, time=5.96).depth_fade = 0.85
    kit.sun(1.0, (1.0, 0.3, 0))
    camera = api.add_camera((0, -10, -1), (-4.7, 0, -1.0), fov=66)

    def balls(style: ResultRole) -> props.Sources:
        make = props.ball if style == "SOLID" else props.globe
        row = [make((-17.5 + 2.5 * n, 0, -2.2)) for n in (4, 5, 6)]
        return {api.add_rest_frame((0.95, 0, 0)): [make((0, 0, 0))], kit.still_frame(): row}

    results = props.solid_above_wire(camera, 11.6, balls)
    for result in results:
        object_settings(result).thickness = 0.025
    return results[0]
