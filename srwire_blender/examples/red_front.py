"""Each bar turns red all at once in its own frame. We see the red spread from the point whose light arrives first."""

import math

from bmesh.types import BMesh
from bpy.types import Material, Object

from .. import api
from ..blender import nodes
from . import kit, props

_LENGTH = 10


def _bar(geometry: BMesh) -> None:
    props.box(geometry, (0, 0, 0), (_LENGTH, 0.5, 0.5))
    for mark in range(_LENGTH + 1):
        props.box(geometry, (mark - _LENGTH / 2, 0, 0), (0.06, 0.54, 0.54), 1)


def _signal() -> Material:
    """The two colours differ in lightness, for grey print."""
    pale, red = (0.25, 0.38, 0.55), (0.35, 0.005, 0.003)
    material = kit.material("Signal", pale)
    shader = next(node for node in nodes.walk(material.node_tree) if node.type == "BSDF_PRINCIPLED")
    colors = {-1: (*pale, 1), 0: (*red, 1)}
    kit.key(shader.inputs["Base Color"], "default_value", colors, "CONSTANT")
    return material


def build() -> Object:
    kit.slide("PAPER", lit=True, time=3.9)
    kit.timeline(1, 144, light_speed=0.9, now=56)
    api.add_camera((-0.6, -5.5, 0.0), (-0.6, 0, 0.0), fov=101)
    kit.sun(1.0, (math.radians(60), 0, 0))
    materials = [_signal(), kit.material("Marks", (0.02, 0.02, 0.02))]
    for speed, z in ((0.0, -1.1), (0.6, 1.7)):
        source = props.mesh_object("Bar", _bar, materials, (0, 0, z))
        solid = api.make_solid(source, api.add_rest_frame((speed, 0, 0), (0, 0, z)))
        api.record_shape(source, (-1, 1))
        api.add_label(f"{speed}c to the right" if speed else "at rest", (0, 0, z - 0.95), 0.55)
    return solid
