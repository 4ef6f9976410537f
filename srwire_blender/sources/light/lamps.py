"""Reading the artist's lamps."""

import math

import numpy as np
from bpy.types import ID, AreaLight, Depsgraph, FCurve, Light, Node, Object, Scene, SpotLight, SunLight

from ...blender import animation, nodes
from ...blender.data import moves_with, world_matrix
from ...blender.narrowing import expect, original, required
from ...blender.objects.lamps import energy_of, light_tree
from ...blender.sockets import components, linked_from
from ...core.arrays import Array, lengths
from ...store.memos import Memo
from .. import placement
from ..placement import Member
from .records import Keys, Lamp

_SAMPLES = 8192
#: Keys that go on for ever are sampled from this many frames before the scene's first.
_PAST = 2000
_PATTERNS = ("TEX_COORD", "NEW_GEOMETRY", "TEX_IES")


def emission_node(light: Light) -> Node | None:
    """The one that feeds the lamp's output directly."""
    tree = light_tree(light)
    output = tree.get_output_node("CYCLES") if tree else None
    source = linked_from(output.inputs[0]) if output else None
    return source.node if source and required(source.node).type == "EMISSION" else None


def _curves(owner: ID | None, path: str) -> list[FCurve]:
    found = animation.curves(owner) if owner else ()
    return [each for each in found if each.data_path == path and not (each.mute or each.driver)]


def _sampled(curves: list[FCurve], now: tuple[float, ...], frames: Array) -> Array:
    """(n, 1) for a number, (n, 3) for a colour."""
    values = np.tile(now[:3], (len(frames), 1)).astype(float)
    for curve in (each for each in curves if each.array_index < 3):
        values[:, curve.array_index] = [curve.evaluate(frame) for frame in frames.tolist()]
    return values


def _keyed_range(curves: list[FCurve], scene: Scene) -> tuple[float, float]:
    ends = [end for curve in curves for end in curve.range()[:]]
    if any(curve.modifiers or curve.extrapolation == "LINEAR" for curve in curves):
        ends += [scene.frame_start - _PAST, scene.frame_end * animation.time_stretch(scene)]
    return min(ends) - 1, max(ends) + 1


def keyed_sockets(light: Light) -> list[int]:
    """Those inputs of the lamp's Emission node that its `Keys` hold."""
    node = emission_node(light)
    sockets = enumerate(node.inputs[:2] if node else ())
    unlinked = ((index, each) for index, each in sockets if not linked_from(each))
    return [index for index, each in unlinked if _curves(light.node_tree, each.path_from_id("default_value"))]


def _keys(obj: Object, evaluated: Light, scene: Scene, memo: Memo[Keys]) -> Keys | None:
    light = original(evaluated)
    factors = {
        "energy": (_curves(light, "energy"), (energy_of(evaluated),)),
        "color": (_curves(light, "color"), evaluated.color[:]),
        "exposure": (_curves(light, "exposure"), (getattr(evaluated, "exposure", 0.0),)),
        "hidden": (_curves(obj, "hide_render"), (0.0,)),
    }
    for index in keyed_sockets(light):
        socket = required(emission_node(light)).inputs[index]
        factors[socket.name] = _curves(light.node_tree, socket.path_from_id("default_value")), components(socket)
    curves = [curve for listed, _ in factors.values() for curve in listed]
    if not curves:
        return None
    first, last = _keyed_range(curves, scene)

    def sample() -> Keys:
        found = {name: _sampled(*each, np.linspace(first, last, _SAMPLES)) for name, each in factors.items()}
        found["exposure"] = 2 ** found["exposure"]
        found["hidden"] = found["hidden"] < 0.5
        return Keys(first, last, np.maximum(np.prod(np.broadcast_arrays(*found.values()), axis=0), 0))

    steady = [value for listed, now in factors.values() for value in now if len(listed) < min(len(now), 3)]
    shapes = [curve.evaluate(frame) for curve in curves for frame in np.linspace(first, last, 97).tolist()]
    places = [key.co[:] for curve in curves for key in curve.keyframe_points]
    return memo.get(obj.session_uid, (first, last, *steady, *shapes, *places), sample)


def _undelayed(light: Light) -> str:
    tree = light_tree(light)
    for owner in filter(None, (light, tree)):
        if next(animation.strips(owner), None):
            return "NLA strips animate it"
        if any(curve.driver and "frame" in curve.driver.expression for curve in animation.curves(owner)):
            return "a driver animates it"
    keyed = [curve for curve in (animation.curves(tree) if tree else ()) if not (curve.mute or curve.driver)]
    node = emission_node(light)
    held = {required(node).inputs[index].path_from_id("default_value") for index in keyed_sockets(light)}
    return "its nodes are keyed" if any(curve.data_path not in held for curve in keyed) else ""


def _area(light: AreaLight, matrix: Array) -> float:
    height = light.size_y if light.shape in ("RECTANGLE", "ELLIPSE") else light.size
    share = 1 if light.shape in ("SQUARE", "RECTANGLE") else math.pi / 4
    return share * light.size * height * float(lengths(np.cross(matrix[:3, 0], matrix[:3, 1])))


def _rest_matrix(lamp: Member, parent: Member | None, depsgraph: Depsgraph) -> Array:
    """(4, 4), from the lamp's own coordinates to rest points. It is placed as its converted `parent` is."""
    matrix = world_matrix(lamp.source, depsgraph)
    if parent is None or parent.owner != lamp.owner:
        return placement.to_rest_points(lamp, depsgraph) @ matrix
    result = required(parent.result)
    if not moves_with(lamp.source, result):
        return placement.to_rest_points(parent, depsgraph) @ matrix
    if placement.space_constraint(result) is None:
        return placement.from_anchor(parent, depsgraph) @ matrix
    return placement.to_rest_points(parent, depsgraph) @ np.linalg.pinv(placement.offset_of(result, depsgraph)) @ matrix


def read_lamp(obj: Object, parent: Member | None, depsgraph: Depsgraph, is_on: bool, memo: Memo[Keys] | None) -> Lamp:
    """`parent` is the source or result that the lamp hangs on, if any. Keys are read only with a `memo`."""
    light = expect(obj.evaluated_get(depsgraph).data, Light)
    member = placement.lamp_member(obj)
    owner, matrix = member.owner, _rest_matrix(member, parent, depsgraph)
    radius, beam = getattr(light, "shadow_soft_size", 0.0), (0.0, 0.0)
    area = 4 * math.pi * radius**2 or 4.0
    if isinstance(light, SunLight):
        radius = light.angle / 2
        area = math.pi * math.sin(radius) ** 2 or 1.0
    elif isinstance(light, SpotLight):
        beam = light.spot_size, light.spot_blend
    elif isinstance(light, AreaLight):
        area = _area(light, matrix)
        radius, beam = math.sqrt(area / math.pi), (light.spread, 0.0)
    tint = np.array(getattr(light, "temperature_color", 1)) if getattr(light, "use_temperature", False) else 1
    keys = _keys(obj, light, required(depsgraph.scene), memo) if memo else None
    return Lamp(
        uid=obj.session_uid,
        kind=light.type,
        motion_owner=owner.session_uid if owner else None,
        matrix=matrix,
        color=tuple(((np.ones(3) if keys else np.array(light.color)) * tint).tolist()),
        energy=1.0 if keys else energy_of(light) * 2 ** getattr(light, "exposure", 0.0),
        scale=1.0 if getattr(light, "normalize", True) else area,
        radius=radius,
        is_soft=getattr(light, "use_soft_falloff", True),
        beam=beam,
        casts_shadows=light.use_shadow,
        is_on=is_on,
        keys=keys,
        keyed_sockets=tuple(keyed_sockets(original(light))) if keys else (),
        undelayed=_undelayed(original(light)) if memo else "",
        has_pattern=bool(memo) and any(node.type in _PATTERNS for node in nodes.walk(light_tree(light))),
    )
