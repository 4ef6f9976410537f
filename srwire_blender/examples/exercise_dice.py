"""Exercise 3: as the observer circles, the middle image stays put and the other two spread and close up."""

import math

from bpy.types import Object
from mathutils import Vector

from .. import api
from ..blender.narrowing import current_scene
from ..properties.scene import scene_settings
from ..store.roles import with_role
from . import kit, props


def build() -> Object:
    die = props.dice_scene((14.422, 0, 2), times=(14.422, 13.422, 15.422))
    # The middle image stays exactly in place only if the die passes at the observer's height.
    kit.rest_frame_of(die).location.z = 2
    (row,) = set(with_role(current_scene(), "REST_FRAME")) - {kit.rest_frame_of(die)}
    row.location.yz = Vector((1.6, 1.75))
    current_scene().render.resolution_y = 700
    scene_settings(current_scene()).hidden_lines = "HIDE"
    camera = api.add_camera((14.422, 0, 2), (0, 0, 1.35), fov=37.7)
    camera.parent = pivot = kit.add("Pivot")
    kit.timeline(1, 192, now=24, running=False)
    kit.key(pivot, "rotation_euler", {1: (0, 0, 0), 193: (0, 0, math.tau)})
    return die
