"""Texts that change whenever anything behind a source's changing shape or keyed looks is edited.

No name goes into them, since appending and linking change names. Blender's versions differ in their settings, so
only keys and vertices count when a file comes from another.
"""

import hashlib
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypedDict

import bpy
import numpy as np
from bpy.types import ID, Armature, Collection, Curve, Key, Lattice, Material, Mesh, NodeTree, Object, Scene, bpy_struct

from ..blender import animation, attributes, nodes
from ..blender.digest import Plain, digest, plain
from ..blender.narrowing import properties_of, required
from ..core.arrays import Array
from . import fingerprint
from .roles import role_of

_TRANSFORM = "location rotation_mode rotation_euler rotation_quaternion rotation_axis_angle scale"
_OF_OBJECTS = f"{_TRANSFORM} delta_location delta_rotation_euler delta_scale matrix_parent_inverse instance_type"
#: Settings that only concern the interface, or that Blender changes by itself.
_IGNORED = re.compile(
    r"name|label|rna_type|select.*|active.*|is_.*|show_(?!render).*|open_.*|use_pin_to_last|bl_.*|warning_.*|"
    r"location.*|width|height|hide|color|use_custom_color|.*directory|bake_target|levels|sculpt_levels|time"
)
_NESTED = ("settings", "collision_settings", "effector_weights", "properties", "inputs")
#: Weights are read one by one, so of a larger mesh only some are.
_WEIGHED_VERTICES = 40_000


class Fingerprint(TypedDict):
    lasting: str
    #: With all settings, as this version of Blender has them.
    full: str
    version: str


class Description(NamedTuple):
    """Of one datablock."""

    lasting: str
    settings: str


class _Describer:
    """Describes one datablock, and adds what it depends on to `linked`."""

    def __init__(self, item: ID, linked: list[ID | None]) -> None:
        self.item = item
        self.linked = linked
        self.animated = {(each.data_path, each.array_index) for each in animation.curves(item) if not each.mute}

    def _value(self, path: str, value: Plain | ID) -> Plain:
        """Without the parts that are animated."""
        if isinstance(value, ID):
            self.linked.append(value)
            return value.id_type
        parts = plain(value)
        if isinstance(parts, list):
            return [each for index, each in enumerate(parts) if (path, index) not in self.animated]
        return None if (path, 0) in self.animated else parts

    def _start(self, struct: bpy_struct) -> str:
        if struct == self.item or not self.animated:
            return ""
        try:
            return f"{struct.path_from_id()}."
        except ValueError:
            return "?"

    def fields(self, struct: bpy_struct, names: Iterable[str]) -> Iterator[Plain]:
        start = self._start(struct)
        return (self._value(start + name, getattr(struct, name)) for name in names if hasattr(struct, name))

    def custom(self, struct: bpy_struct) -> Iterator[Plain]:
        """Custom properties feed drivers, and in Blender 4 they are the inputs of Geometry Nodes."""
        try:
            names = sorted(struct.keys())
        except TypeError:  # This kind of struct has none.
            return
        start = self._start(struct).removesuffix(".")
        for name in (each for each in names if not str(each).startswith(("srwire", "cycles"))):
            value = struct[name]
            value = value.to_list() if hasattr(value, "to_list") else value
            if isinstance(value, ID | float | int | str | list):
                yield self._value(f'{start}["{name}"]', value)

    def settings(self, struct: bpy_struct | None, deep: bool = False) -> Iterator[Plain]:
        """All that the artist can set on it."""
        for prop in properties_of(struct) if struct else ():
            name = prop.identifier
            if prop.type == "COLLECTION" or _IGNORED.fullmatch(name):
                continue
            value = getattr(struct, name)
            if isinstance(value, bpy_struct) and not isinstance(value, ID):
                if deep or name in _NESTED:
                    yield from self.settings(value, deep or name == "inputs")
            elif not prop.is_readonly:
                yield from self.fields(required(struct), [name])

    def keys(self) -> Iterator[Plain]:
        for curve in animation.curves(self.item):
            is_ours = curve.data_path.startswith("srwire.") or (curve.driver and curve.data_path.startswith("hide_"))
            if not is_ours:
                yield from fingerprint.describe_curve(curve, self.linked)
        yield from fingerprint.describe_strips(self.item)


def _hashed(values: Array) -> str:
    return hashlib.sha1(values.tobytes(), usedforsecurity=False).hexdigest()


def _object(obj: Object, describer: _Describer) -> Iterator[Plain]:
    yield from describer.fields(obj, [*_OF_OBJECTS.split(), "parent", "parent_bone", "data", "instance_collection"])
    yield from describer.custom(obj)
    describer.linked += [slot.material for slot in obj.material_slots]
    bones = obj.pose.bones if obj.pose else ()
    for bone in bones:
        yield from describer.fields(bone, _TRANSFORM.split())
        yield from describer.custom(bone)
    for part in (*obj.modifiers, *obj.constraints, *(each for bone in bones for each in bone.constraints)):
        yield from describer.settings(part)
        yield from describer.custom(part)
    if obj.rigid_body is not None:
        yield [fingerprint.of_rigid_bodies(scene) for scene in obj.users_scene[:1]]


def _mesh(mesh: Mesh) -> Iterator[Plain]:
    for name in sorted(each.name for each in mesh.attributes if not each.name.startswith(".")):
        if (layer := attributes.read_layer(mesh, name)) and layer.values.any():
            yield _hashed(layer.values)
    yield len(mesh.edges), len(mesh.polygons)
    if any(obj.data == mesh and obj.vertex_groups for obj in bpy.data.objects):
        vertices = mesh.vertices[:][:: len(mesh.vertices) // _WEIGHED_VERTICES + 1]
        yield _hashed(np.array([each.weight + 2 * each.group for vertex in vertices for each in vertex.groups]))


def _tree(tree: NodeTree, describer: _Describer) -> Iterator[Plain]:
    """Of a material only the animation counts, since its other settings stay live."""
    describer.linked += [nodes.group_tree(node) for node in tree.nodes]
    if tree.type == "GEOMETRY":
        for node in tree.nodes:
            yield from describer.settings(node)
            for socket in (*node.inputs, *node.outputs):
                yield from describer.fields(socket, ["default_value"])
        ends = ((link.from_socket, link.to_socket) for link in tree.links if not link.is_muted)
        yield sorted(required(start).path_from_id() + required(end).path_from_id() for start, end in ends)


def _settings(item: ID, describer: _Describer) -> Iterator[Plain]:
    if isinstance(item, Object):
        yield from _object(item, describer)
    elif isinstance(item, Mesh):
        yield from _mesh(item)
    elif isinstance(item, Key):
        for block in item.key_blocks:
            yield from describer.fields(block, ["value", "mute", "vertex_group", "slider_min", "slider_max"])
            yield _hashed(attributes.gather(block.data, "co", 3, np.float32))
    elif isinstance(item, Armature):
        yield item.pose_position, [(plain(bone.matrix_local), bone.use_deform) for bone in item.bones]  # type: ignore[arg-type]
    elif isinstance(item, Lattice):
        yield _hashed(attributes.gather(item.points, "co_deform", 3, np.float32))
    elif isinstance(item, Curve):
        yield from describer.fields(item, ["bevel_depth", "bevel_object", "extrude", "resolution_u", "body", "size"])
        for point in (each for spline in item.splines for each in (*spline.points, *spline.bezier_points)):
            yield from describer.fields(point, ["co", "handle_left", "handle_right", "tilt", "radius"])
    elif isinstance(item, NodeTree):
        yield from _tree(item, describer)
    elif isinstance(item, Collection):
        describer.linked += [obj for obj in item.all_objects if role_of(obj) == "NONE"]
    elif isinstance(item, Material):
        describer.linked.append(nodes.tree_of(item))


def _describe(item: ID, linked: list[ID | None]) -> Description:
    describer = _Describer(item, linked)
    if isinstance(item, Object) and role_of(item) == "REST_FRAME":  # Where it is does not matter to its members.
        return Description("", digest(describer.fields(item, ["rotation_euler", "rotation_quaternion", "scale"])))
    lasting = list(describer.keys())
    if isinstance(item, Mesh):
        lasting.append(_hashed(attributes.positions(item)))
    return Description(digest(lasting) if lasting else "", digest(_settings(item, describer)))


class Inputs(NamedTuple):
    """All that is behind a source."""

    items: list[ID]
    fingerprint: Fingerprint
    #: By `session_uid`, to spare a later reading of those that have not changed.
    meshes: dict[int, Description]


def inputs_of(source: Object, meshes: dict[int, Description] | None = None) -> Inputs:
    """`meshes` are descriptions that still hold."""
    linked: list[ID | None] = [source]
    found: dict[ID, Description] = {}
    for item in linked:
        is_ours = isinstance(item, Object) and role_of(item) not in ("NONE", "MARK", "REST_FRAME")
        if item is not None and item not in found and not is_ours and not isinstance(item, Scene):
            found[item] = (meshes or {}).get(item.session_uid) or _describe(item, linked)
            linked.append(getattr(item, "shape_keys", None))
    # A material without keys may come and go.
    described = [each for item, each in found.items() if each.lasting or not _only_shades(item)]
    lasting = digest(sorted(each.lasting for each in described if each.lasting))
    version = "{}.{}".format(*bpy.app.version)
    of_meshes = {item.session_uid: each for item, each in found.items() if isinstance(item, Mesh)}
    return Inputs(list(found), Fingerprint(lasting=lasting, full=digest(described), version=version), of_meshes)


def items_behind(source: Object) -> list[ID]:
    """The same datablocks, without the time that it takes to describe meshes."""
    return inputs_of(source, dict.fromkeys((mesh.session_uid for mesh in bpy.data.meshes), Description("", ""))).items


def _only_shades(item: ID) -> bool:
    return isinstance(item, Material) or (isinstance(item, NodeTree) and item.type == "SHADER")


def agree(recorded: Fingerprint, now: Fingerprint) -> bool:
    if recorded["version"] == now["version"]:
        return recorded["full"] == now["full"]
    return recorded["lasting"] == now["lasting"]
