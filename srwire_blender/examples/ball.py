"""A ball at 0.95c keeps its round outline but looks turned; its nearest point lies 83° from its leading pole."""

from bpy.types import Object

from .. import api
from . import kit, props


def build() -> Object:
    kit.slide(width=1467, time=5.96).depth_fade = 0.85
    api.add_camera((0, -10, -1), (-4.7, 0, -1.2), fov=40)  # 40° × 30°
    still = kit.still_frame()
    for n in (4, 5, 6):
        kit.wire(props.globe((-17.5 + 2.5 * n, 0, -2.2)), still, (0.06, 0.06, 0.06), thickness=0.017)
    ball = kit.wire(props.globe(), api.add_rest_frame((0.95, 0, 0)), kit.RED, thickness=0.02)
    return ball
