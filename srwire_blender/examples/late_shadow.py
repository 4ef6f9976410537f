"""Under a sun straight overhead, a ball at 0.8c has left its shadow behind. The one at rest has not."""

from bpy.types import Object

from .. import api
from . import kit, props, town


def build() -> Object:
    settings = kit.slide("SLIDE", lit=True)
    kit.timeline(1, 96, light_speed=5, now=48)
    api.add_camera((0, -13, 4.6), (0, 0, 1.5), fov=52)
    kit.sky(town.daylight, 0.6)
    kit.sun(2.8, (0, 0, 0))
    ground = [kit.tiles((0.62, 0.56, 0.44), (0.4, 0.36, 0.28), 1.5)]
    props.mesh_object("Ground", lambda geometry: props.box(geometry, (0, 0, -0.5), (400, 400, 1)), ground)
    props.ball((-4.2, 1.5, 3), 0.8, "Z", ((0.03, 0.15, 0.55), (0.75, 0.75, 0.75))).name = "Ball at Rest"
    flying = props.ball((3.4, 0, 3), 0.8, "Z", ((0.7, 0.03, 0.02), (0.75, 0.75, 0.75)))
    rest = api.add_rest_frame((0.8, 0, 0), flying.location[:])
    solid = api.make_solid(flying, rest)
    api.appear_here(rest)
    settings.ray_traced = True
    return solid
