"""Every setting of a datablock, read through RNA, and the other datablocks that it points to.

Nothing here lists what matters. It lists only what to leave out: the interface's state, and values that Blender
changes from frame to frame by itself. A setting too many costs one needless replay, and never a wrong warning.
"""

import hashlib
import math
import os
import re
from collections import defaultdict
from collections.abc import Container, Iterator
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import (
    ID,
    Driver,
    DriverTarget,
    FCurve,
    Image,
    Mesh,
    MultiresModifier,
    NlaStrip,
    Node,
    Object,
    bpy_prop_collection,
    bpy_struct,
)

from ...blender import animation, attributes
from ...blender.digest import Plain, digest, plain
from ...blender.narrowing import properties_of
from ...core.arrays import Array
from ...store.roles import role_of, visibility_player

#: Matched against a label: the name of a type, a dot, and the name of a property.
_LEFT_OUT = re.compile(
    r"\w+\.(rna_type|srwire|cycles|select\w*|(is_)?active(_(?!render)\w+)?|hide|hide_select|hide_render|lock\w*|"
    r"show_(?!render|viewport|instancer|only_shape_key)\w+|open_\w+|is_valid|frame_current|motion_path|"
    r"animation_visualization|(child_)?particles|solver_result|pixels|(empty_)?display\w*(?<!_percentage)|"
    r"internal_links|panel_states|node_warnings|paint_active_slot|texture_paint_\w+|children|collections\w*)|"
    r"(Object|PoseBone)\.(matrix(?!_parent_inverse)\w*|dimensions|color|light_linking|lineart|custom_shape\w*)|"
    r"Mesh\.texspace_\w+|Camera\.angle\w*|FCurve\.(color\w*|group)|NlaStrip\.(influence|strip_time)|"
    r"(AnimData\.action|\w+\.(action_slot\w*|action_suitable_slots|last_slot_identifier))"
)
#: Properties that cannot be set, and yet change only by an edit.
_READ_ONLY = re.compile(r"\w+\.(is_bound|is_bind|is_baked)|Bone\.(head_local|tail_local|matrix_local|use_connect)")
#: Of geometry that has attributes, the other collections and structs only repeat those. And merely reading some, such
#: as the pins of a UV map, makes Blender add attributes and move the others in memory.
_BESIDE_ATTRIBUTES = ("materials", "layers", "animation_data", "shape_keys", "texture_mesh", "texco_mesh", "surface")
_DTYPES = {"FLOAT": np.float32, "INT": np.int32, "ENUM": np.int32, "BOOLEAN": bool}
#: Collections that may be long, and that Blender can copy into an array.
_POINTS = ("data", "points", "bezier_points", "keyframe_points", "sampled_points")
#: In a data path: what Blender works out on every frame.
_EVALUATED = re.compile(r"\b(frame_(current|float|subframe)|matrix|dimensions|bound_box|head|tail|[xyz]_axis)")
#: The roles of objects that srwire does not write.
ARTISTS_ROLES = ("NONE", "MARK", "REST_FRAME")
_PATH_END = re.compile(r'(.*?)\.?(\["(?:[^"\\]|\\.)*"\]|\w+)')


class Description(NamedTuple):
    """Of one datablock."""

    #: For each label, such as "Object.location", a text for all its values.
    values: dict[str, str]
    links: list[ID]
    #: Whether it depends on something that RNA does not show, such as a Python function or painted pixels.
    is_opaque: bool = False


class _Property(NamedTuple):
    name: str
    label: str
    type: str
    width: int
    is_file: bool


def split_path(item: ID, path: str) -> tuple[bpy_struct, str] | None:
    """The struct that a data path leads to, and the path's last part. None if it leads nowhere."""
    match = _PATH_END.fullmatch(path)
    try:
        owner = match and (item.path_resolve(match[1]) if match[1] else item)
    except ValueError:
        return None
    return (owner, match[2]) if match and isinstance(owner, bpy_struct) else None


def artists_curves(item: ID) -> Iterator[FCurve]:
    """A datablock's curves, but for those on srwire's settings and the driver that keeps a source hidden."""
    for curve in animation.curves(item):
        hides = (
            curve.data_path == "hide_render" and curve.driver and isinstance(item, Object) and visibility_player(item)
        )
        if not (hides or curve.data_path.startswith("srwire.")):
            yield curve


def _type_name(struct: bpy_struct) -> str:
    name: str = struct.bl_rna.identifier  # type: ignore[attr-defined]
    return name


def _hashed(values: Array) -> str:
    return hashlib.sha1(values.tobytes(), usedforsecurity=False).hexdigest()


def _calls_scripts(driver: Driver) -> bool:
    """Whether an expression may use more than its variables, the frame and mathematics."""
    if driver.type != "SCRIPTED" or driver.is_simple_expression:
        return False
    names = set(re.findall(r"(?<![\w.])[A-Za-z_]\w*", driver.expression)) - {each.name for each in driver.variables}
    found = (bpy.app.driver_namespace[name] for name in names - {"frame"} if name in bpy.app.driver_namespace)
    return driver.use_self or any(
        each is not math.pi and getattr(each, "__module__", "") not in ("math", "bl_math") for each in found
    )


def _file_state(path: str, item: ID) -> Plain:
    try:
        state = os.stat(bpy.path.abspath(path, library=item.library))
    except (OSError, ValueError):
        return None
    return state.st_size, state.st_mtime


class Properties(dict[int, list[_Property]]):
    """The properties worth reading, by the address of their type. Types come and go, so keep it only briefly."""

    def __init__(self, only_links: bool = False) -> None:
        """With `only_links`, just those that may lead to other datablocks."""
        super().__init__()
        self._only_links = only_links

    def of(self, struct: bpy_struct) -> list[_Property]:
        address = struct.bl_rna.as_pointer()
        if address not in self:
            self[address] = [
                each for each in self._chosen(struct) if not self._only_links or each.type in ("POINTER", "COLLECTION")
            ]
        return self[address]

    @staticmethod
    def _chosen(struct: bpy_struct) -> Iterator[_Property]:
        base = ID if isinstance(struct, ID) else Node if isinstance(struct, Node) else None
        skipped = {each.identifier for each in properties_of(base)} - {"mute", "inputs", "outputs"} if base else set()
        has_attributes = isinstance(struct, ID) and hasattr(struct, "attributes")
        for prop in properties_of(struct):
            name, label = prop.identifier, f"{_type_name(struct)}.{prop.identifier}"
            if prop.type in ("COLLECTION", "POINTER"):
                is_wanted = not has_attributes or name in _BESIDE_ATTRIBUTES
            else:
                is_wanted = not prop.is_readonly or bool(_READ_ONLY.fullmatch(label))
            if is_wanted and name not in skipped and not _LEFT_OUT.fullmatch(label):
                is_file = prop.type == "STRING" and prop.subtype == "FILE_PATH"
                yield _Property(name, label, prop.type, getattr(prop, "array_length", 0), is_file)


class _Walk:
    """Goes through all structs of one datablock."""

    def __init__(self, item: ID, properties: Properties, with_arrays: bool) -> None:
        self.item = item
        self.with_arrays = with_arrays
        self.properties = properties
        self.values: defaultdict[str, list[Plain]] = defaultdict(list)
        self.links: list[ID] = []
        self.is_opaque = isinstance(item, Image) and item.is_dirty
        self.structs: list[bpy_struct] = [item]
        self.numbers: dict[bpy_struct, int] = {item: 0}
        #: The indices that curves set, by a struct's address and the property's name.
        self.animated: defaultdict[tuple[int, str], set[int]] = defaultdict(set)
        self.animated_types: set[type] = set()
        for curve in animation.curves(item):
            if not curve.mute and (end := split_path(item, curve.data_path)):
                self.animated[end[0].as_pointer(), end[1]].add(curve.array_index)
                self.animated_types.add(type(end[0]))

    def add(self, label: str, value: Plain | bpy_struct, animated: Container[int] = ()) -> None:
        if isinstance(value, ID):
            self.links.append(value)
            self.values[label].append(f"link {len(self.links)}")
        elif isinstance(value, bpy_struct):
            if self.numbers.setdefault(value, len(self.structs)) == len(self.structs):
                self.structs.append(value)
            self.values[label].append(self.numbers[value])
        elif isinstance(parts := plain(value), list):
            self.values[label].append([each for index, each in enumerate(parts) if index not in animated])
        else:
            self.values[label].append(None if animated else parts)

    def read(self, struct: bpy_struct, only: Container[str] | None) -> None:
        address, owner = struct.as_pointer(), struct.id_data
        self.values["types"].append(_type_name(struct))
        for prop in self.properties.of(struct):
            if (only is not None and prop.name not in only) or prop.label == "AnimData.drivers":
                continue
            value = getattr(struct, prop.name)
            if prop.type == "COLLECTION":
                self._read_collection(prop, value)
            elif isinstance(value, bpy_struct) and not isinstance(value, ID) and value.id_data != owner:
                self.add(prop.label, value.id_data)  # Such as a pose bone's bone, which belongs to the armature.
            else:
                self.add(prop.label, value, self.animated.get((address, prop.name), ()))
                if prop.is_file:
                    self.add(prop.label, _file_state(value, self.item))
        self._read_custom(struct)
        if isinstance(struct, DriverTarget):
            self._read_target(struct)
        elif isinstance(struct, NlaStrip):
            self._read_strip(struct)
        elif isinstance(struct, FCurve):
            self.add("ActionGroup.mute", struct.group is not None and struct.group.mute)
        self.is_opaque |= isinstance(struct, MultiresModifier) or (
            isinstance(struct, Driver) and _calls_scripts(struct)
        )

    def _read_collection(self, prop: _Property, items: "bpy_prop_collection[bpy_struct]") -> None:
        self.add(prop.label, len(items))
        if prop.name in _POINTS and not self.with_arrays:
            return
        if prop.name in _POINTS and len(items) and type(items[0]) is type(items[-1]) not in self.animated_types:
            fields = self.properties.of(items[0])
            if all(each.type in _DTYPES for each in fields):
                try:
                    arrays = [
                        attributes.gather(items, each.name, each.width or 1, _DTYPES[each.type]) for each in fields
                    ]
                except (TypeError, RuntimeError):  # Its items are of several types.
                    pass
                else:
                    self.add(prop.label, [_hashed(each) for each in arrays])
                    return
        for each in items:
            self.add(prop.label, each)

    def _read_custom(self, struct: bpy_struct) -> None:
        """Custom properties feed drivers, and in Blender 4 they are the inputs of Geometry Nodes."""
        try:
            names = sorted(struct.keys())
        except TypeError:  # This kind of struct has none.
            return
        for name in names:
            if not (name.startswith("srwire") or name in struct.bl_rna.properties):
                value = struct[name]
                if hasattr(value, "to_dict") or isinstance(value, list):
                    value = re.sub(r" at 0x\w+", "", repr(value.to_dict() if hasattr(value, "to_dict") else value))
                animated = self.animated.get((struct.as_pointer(), f'["{bpy.utils.escape_identifier(name)}"]'), ())
                self.add(f"{_type_name(struct)}[{name!r}]", value, animated)

    def _read_strip(self, strip: NlaStrip) -> None:
        """Blender sets these two on every frame, unless they are switched to Animated and have no keys."""
        keyed = {curve.data_path for curve in strip.fcurves if curve.keyframe_points}
        for name, is_own in (("influence", strip.use_animated_influence), ("strip_time", strip.use_animated_time)):
            self.add(f"NlaStrip.{name}", getattr(strip, name) if is_own and name not in keyed else None)

    def _read_target(self, target: DriverTarget) -> None:
        """A driver may read any value, also one that is left out otherwise."""
        owner, path = target.id or bpy.context.scene, target.data_path
        if owner is None or not path or (isinstance(owner, Object) and role_of(owner) not in ARTISTS_ROLES):
            return
        while isinstance(inner := getattr(owner, path.partition(".")[0], None), ID):
            owner, path = inner, path.partition(".")[2]
        curves = [each for each in animation.curves(owner) if path.startswith(each.data_path) and not each.mute]
        for curve in curves:
            self.add("DriverTarget.curves", curve)
        if path and not curves and not _EVALUATED.search(path):
            try:
                value = owner.path_resolve(path)
            except ValueError:
                return
            self.add("DriverTarget.value", value if isinstance(value, int | float) else None)

    def read_attributes(self) -> None:
        for attribute in getattr(self.item, "attributes", ()):
            name = attribute.name
            if not name.startswith((".select", ".hide", ".uv_select", ".vs.", ".es.", ".pn.", ".sculpt")):
                layer = attributes.read_layer(self.item, name)  # type: ignore[arg-type]
                if layer is not None and layer.values.any():
                    self.add(f"attribute {name}", _hashed(layer.values))
        if isinstance(mesh := self.item, Mesh):
            self.add("Mesh.polygons", _hashed(attributes.gather(mesh.polygons, "loop_start", 1, np.int32)))
            self.add("Mesh.defaults", [each.name for each in mesh.uv_layers if each.active_render])
            self.add("Mesh.defaults", mesh.color_attributes.default_color_name)
            if not mesh.use_auto_texspace:
                self.add("Mesh.defaults", [mesh.texspace_location[:], mesh.texspace_size[:]])


def describe(
    item: ID, properties: Properties, only: Container[str] | None = None, with_arrays: bool = True
) -> Description:
    """All settings of a datablock and its curves, or `only` some of its own properties and what lies in those.

    Without arrays, it has only the links.
    """
    walk = _Walk(item, properties, with_arrays)
    for curve in artists_curves(item) if only is None else ():
        walk.add("curves", curve)
    for struct in walk.structs:
        walk.read(struct, only if struct is item else None)
    if not with_arrays:
        return Description({}, walk.links, walk.is_opaque)
    if only is None:
        walk.read_attributes()
    return Description({label: digest(each) for label, each in walk.values.items()}, walk.links, walk.is_opaque)


def weights_digest(mesh: Mesh) -> str:
    """Of the weights in all vertex groups, which are no attributes to Python."""
    weights = [(vertex.index, each.group, each.weight) for vertex in mesh.vertices for each in vertex.groups]
    return _hashed(np.array(weights))
