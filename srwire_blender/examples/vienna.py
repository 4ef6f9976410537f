"""From afar, a cube at 0.8c looks turned by 53° and a sphere at 0.999c by 87°, as in the Vienna experiment."""

from bmesh.types import BMesh
from bpy.types import Object

from .. import api
from . import kit, props


def build() -> Object:
    kit.slide(lit=True, time=1000).caption = False
    kit.sun(1.0, (1.1, 0.4, 0))
    api.add_camera((0, -1000, 0), fov=0.44)
    shades = [kit.material("Side", color) for color in ((0.04, 0.17, 0.55), (0.8, 0.45, 0.05))]

    def cube(geometry: BMesh) -> None:
        props.box(geometry, (0, 0, 0), (1.1, 1.1, 1.1))
        geometry.normal_update()
        for face in geometry.faces:
            face.material_index = abs(face.normal.x) > 0.5

    for x, speed in ((-1.7, 0.8), (1.7, 0.999)):
        place = (x, 0, 0.9)
        source = props.mesh_object("Cube", cube, shades, place) if x < 0 else props.ball(place, 0.7, pole="Y")
        solid = api.make_solid(source, api.add_rest_frame((speed, 0, 0), place))
        api.add_ghost(solid, "REST").location.z = -1.9
        api.add_label(f"β = {speed}", (x, -2, 1.85), 0.24)
        api.add_label("at rest", (x, -2, -1.92), 0.24)
    return solid
