"""A rider for the bicycle: one mesh on an armature, whose feet and hands follow the pedals and grips."""

import math
from typing import NamedTuple

import bpy
import bmesh
from bmesh.types import BMesh, BMVert
from bpy.types import ArmatureModifier, KinematicConstraint, Object
from mathutils import Matrix, Vector

from ..blender.narrowing import expect, required
from . import kit, props
from .bicycle import CRANK, CRANK_LENGTH, GRIP, Bicycle

_COLORS = {
    "Jersey": (0.9, 0.45, 0.01),
    "Trousers": (0.03, 0.05, 0.12),
    "Skin": (0.62, 0.33, 0.2),
    "Shoes": (0.85, 0.85, 0.8),
    "Cap": (0.6, 0.02, 0.01),
}
_JERSEY, _TROUSERS, _SKIN, _SHOES, _CAP = range(5)
_PELVIS, _NECK = Vector((0, -0.27, 1.03)), Vector((0, 0.0, 1.52))
#: From a pedal to the ankle.
_ANKLE = Vector((0, -0.07, 0.09))
#: Each bone's vertices, with their weights.
Weights = list[tuple[str, BMVert, float]]


class _Limb(NamedTuple):
    name: str
    root: Vector
    joint: Vector
    end: Vector


def _limb(name: str, root: Vector, end: Vector, length: float, bend: Vector) -> _Limb:
    """Of two bones of equal length."""
    reach = end - root
    sideways = (bend - bend.project(reach)).normalized()
    return _Limb(name, root, (root + end) / 2 + sideways * math.sqrt(length**2 - reach.length_squared / 4), end)


def _limbs() -> tuple[list[_Limb], list[_Limb]]:
    legs, arms = [], []
    for side, suffix in ((-1, "L"), (1, "R")):
        pedal = Vector(CRANK) + Vector((0.14 * side, CRANK_LENGTH * side, 0))
        legs.append(
            _limb(f"Leg.{suffix}", _PELVIS + Vector((0.09 * side, 0, 0)), pedal + _ANKLE, 0.44, Vector((0, 1, 0)))
        )
        shoulder = _NECK + Vector((0.17 * side, -0.02, -0.07))
        arms.append(
            _limb(f"Arm.{suffix}", shoulder, Vector((side * GRIP[0], *GRIP[1:])), 0.3, Vector((side / 2, 0, -1)))
        )
    return legs, arms


def _ball(geometry: BMesh, centre: Vector, size: tuple[float, float, float], slot: int) -> list[BMVert]:
    place = Matrix.LocRotScale(centre, None, size)
    vertices: list[BMVert] = bmesh.ops.create_uvsphere(geometry, u_segments=12, v_segments=8, radius=1, matrix=place)[
        "verts"
    ]
    props.paint(vertices, slot, smooth=True)
    return vertices


def _skin_limb(geometry: BMesh, limb: _Limb, radii: list[float], slot: int) -> Weights:
    upper = [limb.root.lerp(limb.joint, share) for share in (0, 0.4, 0.85)]
    lower = [limb.joint.lerp(limb.end, share) for share in (0.15, 0.4, 1)]
    rings = props.tube(geometry, [each[:] for each in (*upper, limb.joint, *lower)], radii, slot, 10)
    weights = [(f"Upper {limb.name}", each, 1.0) for each in _ball(geometry, limb.root, (radii[0],) * 3, slot)]
    for ring, share in zip(rings, (0, 0, 0.15, 0.5, 0.85, 1, 1), strict=True):
        weights += [(f"Upper {limb.name}", each, 1 - share) for each in ring]
        weights += [(f"Lower {limb.name}", each, share) for each in ring]
    return weights


def _skin(geometry: BMesh) -> Weights:
    legs, arms = _limbs()
    spine = [_PELVIS.lerp(_NECK, share)[:] for share in (0, 0.3, 0.7, 0.9, 1)]
    upper = [
        each for ring in props.tube(geometry, spine, [0.125, 0.115, 0.13, 0.115, 0.045], _JERSEY, 12) for each in ring
    ]
    for vertex in upper:
        vertex.co.x *= 1.35
    head = _NECK + Vector((0, 0.06, 0.12))
    upper += _ball(geometry, head, (0.09, 0.105, 0.115), _SKIN)
    upper += _ball(geometry, head + Vector((0, 0.1, -0.01)), (0.018, 0.03, 0.025), _SKIN)
    upper += _ball(geometry, head + Vector((0, -0.01, 0.05)), (0.1, 0.115, 0.085), _CAP)
    upper += _ball(geometry, head + Vector((0, 0.11, 0.05)), (0.07, 0.08, 0.012), _CAP)
    weights = [("Spine", each, 1.0) for each in upper]
    _ball(geometry, _PELVIS, (0.175, 0.135, 0.11), _TROUSERS)
    for leg, arm in zip(legs, arms, strict=True):
        weights += _skin_limb(geometry, leg, [0.088, 0.08, 0.062, 0.06, 0.054, 0.056, 0.036], _TROUSERS)
        weights += _skin_limb(geometry, arm, [0.058, 0.05, 0.043, 0.042, 0.04, 0.04, 0.03], _JERSEY)
        shoe = _ball(geometry, leg.end + Vector((0, 0.05, -0.035)), (0.048, 0.125, 0.045), _SHOES)
        weights += [(f"Foot {leg.name}", each, 1.0) for each in shoe]
        weights += [(f"Lower {arm.name}", each, 1.0) for each in _ball(geometry, arm.end, (0.04, 0.045, 0.04), _SKIN)]
    return weights


def _add_bones(rig: Object) -> None:
    layer = required(bpy.context.view_layer)
    layer.objects.active = rig
    bpy.ops.object.mode_set(mode="EDIT")
    bones = expect(rig.data, bpy.types.Armature).edit_bones

    def add(name: str, head: Vector, tail: Vector, parent: str = "") -> None:
        bone = bones.new(name)
        bone.head, bone.tail, bone.parent = head, tail, bones.get(parent)
        bone.use_inherit_rotation = not name.startswith("Foot")

    add("Spine", _PELVIS, _NECK)
    legs, arms = _limbs()
    for limb in (*legs, *arms):
        add(f"Upper {limb.name}", limb.root, limb.joint, "Spine" * (limb in arms))
        add(f"Lower {limb.name}", limb.joint, limb.end, f"Upper {limb.name}")
    for leg in legs:
        add(f"Foot {leg.name}", leg.end, leg.end + Vector((0, 0.15, 0)), f"Lower {leg.name}")
    bpy.ops.object.mode_set(mode="OBJECT")


def _target(name: str, parent: Object, place: Vector) -> Object:
    target = kit.add(name, None, place[:])
    target.parent = parent
    target.empty_display_size = 0.05
    return target


def _rig(cycle: Bicycle, frames: int) -> Object:
    rig = kit.add("Rig", bpy.data.armatures.new("Rig"))
    rig.parent = cycle.frame
    _add_bones(rig)
    bones = required(rig.pose).bones
    legs, arms = _limbs()
    for limb in (*legs, *arms):
        if limb in legs:  # The pedal turns back, so that the ankle stays above it.
            pedal = _target(f"Pedal of {limb.name}", cycle.crank, limb.end - _ANKLE - Vector(CRANK))
            kit.key(pedal, "rotation_euler", {0: (0, 0, 0), frames: (math.tau, 0, 0)})
        target = _target(f"End of {limb.name}", *((pedal, _ANKLE) if limb in legs else (cycle.frame, limb.end)))
        reaching = expect(bones[f"Lower {limb.name}"].constraints.new("IK"), KinematicConstraint)
        reaching.target = target
        reaching.chain_count = 2
    bones["Spine"].rotation_mode = "XYZ"
    sway = {frame: (0, 0, 0.05 * side) for frame, side in ((0, 1), (frames / 2, -1), (frames, 1))}
    kit.key(bones["Spine"], "rotation_euler", sway, "BEZIER")
    return rig


def rider(cycle: Bicycle, frames: int) -> Object:
    """One turn of the pedals takes `frames`."""
    weights: list[tuple[str, int, float]] = []

    def fill(geometry: BMesh) -> None:
        skinned = _skin(geometry)
        geometry.verts.index_update()
        weights.extend((bone, vertex.index, weight) for bone, vertex, weight in skinned)

    body = props.mesh_object("Rider", fill, [kit.material(name, color) for name, color in _COLORS.items()])
    for bone, index, weight in weights:
        (body.vertex_groups.get(bone) or body.vertex_groups.new(name=bone)).add([index], weight, "REPLACE")
    body.parent = rig = _rig(cycle, frames)
    expect(body.modifiers.new("Rig", "ARMATURE"), ArmatureModifier).object = rig
    return body
