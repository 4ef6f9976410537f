"""Short texts that change whenever a material, world, light or modifier stack is edited.

Every property that Blender declares is read, at any depth. Only those known to show in no picture are left out, so an
unknown one costs at worst a needless copy.
"""

import hashlib
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple, cast

from bpy.types import ID, Light, Material, NlaStrip, NodeLink, NodeTree, Object, Struct, World, bpy_struct

from . import animation, nodes
from .narrowing import properties_of, required

#: What belongs to the interface, or changes by itself.
_IGNORED = {"rna_type", "select", "show_expanded", "frame_current", "execution_time", "is_active", "use_nodes"}
_IGNORED |= {"paint_active_slot", "paint_clone_slot", "texture_paint_images", "texture_paint_slots"}
_IGNORED |= {"preview_render_type", "use_preview_world", "active_index", "annotation", "grease_pencil"}
#: Of the properties that these base classes declare, the only ones that count. The others are names and layout.
_OF_BASES = {"ID": (), "Node": ("name", "mute", "inputs", "outputs"), "NodeSocket": ()}
#: By class and number of properties, since an add-on may declare more: each property's name and type.
_known_fields: dict[tuple[str, int], list[tuple[str, str]]] = {}


#: A value whose text is the same in every session.
Plain = str | float | bytes | Sequence["Plain"] | None


def digest(items: Iterable[Plain]) -> str:
    return hashlib.sha1(repr(list(items)).encode(), usedforsecurity=False).hexdigest()


def plain(value: Plain | ID | set[str]) -> Plain:
    """A property's value in a form whose text is the same in every session."""
    if isinstance(value, ID):
        return value.name_full
    if isinstance(value, set):
        return sorted(value)
    if value is None or isinstance(value, str | float | int):
        return value
    return [plain(each) for each in value] if hasattr(value, "__len__") else value


def _class_of(struct: bpy_struct) -> Struct:
    return cast(Struct, struct.bl_rna)


def _counts(struct: bpy_struct, name: str) -> bool:
    definition: Struct | None = _class_of(struct)
    while definition is not None:
        if definition.identifier in _OF_BASES and name in definition.properties:
            return name in _OF_BASES[definition.identifier]
        definition = definition.base
    return name not in _IGNORED


def _fields(struct: bpy_struct) -> list[tuple[str, str]]:
    """A value that cannot be set follows from others, and a deprecated one has a successor."""
    key = _class_of(struct).identifier, len(struct.bl_rna.properties)
    if key not in _known_fields:
        _known_fields[key] = [
            (prop.identifier, prop.type)
            for prop in properties_of(struct)
            if (prop.type in ("POINTER", "COLLECTION") or not prop.is_readonly)
            and not getattr(prop, "is_deprecated", False)
            and _counts(struct, prop.identifier)
        ]
    return _known_fields[key]


class _Contents:
    """Collects all that a struct holds, but for the current values of what is animated."""

    def __init__(self) -> None:
        self.values: list[Plain] = []
        #: The `session_uid` of each datablock that is pointed to.
        self.targets: list[int] = []
        self._seen: set[tuple[int, str]] = set()

    def add_datablock(self, item: ID) -> None:
        paths = animation.animated_paths(item)
        self.values.append(sorted(paths))
        animated = {(owner.as_pointer(), name) for owner, name in animation.properties_at(item, paths)}
        for name, value in sorted(item.items()):
            is_declared = name in item.bl_rna.properties  # Blender 4 stores an add-on's here, once they are read.
            if not (is_declared or (item.as_pointer(), f'["{name}"]') in animated):
                self.values.append(name)
                self._add_custom(value)
        self.add(item, animated)

    def _add_custom(self, value: object) -> None:
        if isinstance(value, ID):
            self._add_target(value)
        elif hasattr(value, "items"):
            for name, each in value.items():
                self.values.append(name)
                self._add_custom(each)
        elif isinstance(value, list):
            for each in value:
                self._add_custom(each)
        else:
            self.values.append(repr(value.to_list() if hasattr(value, "to_list") else value))

    def _add_target(self, item: ID) -> None:
        self.values.append(item.name_full)
        self.targets.append(item.session_uid)
        if isinstance(item, NodeTree) and item.type == "SHADER" and self._is_new(item, "datablock"):
            self.add_datablock(item)

    def _is_new(self, struct: bpy_struct, kind: str) -> bool:
        count = len(self._seen)
        self._seen.add((struct.as_pointer(), kind))
        return len(self._seen) > count

    def _add_link(self, link: NodeLink) -> None:
        ends = (link.from_node, link.from_socket), (link.to_node, link.to_socket)
        self.values += [link.is_muted, *((required(node).name, required(end).identifier) for node, end in ends)]

    def add(self, struct: bpy_struct, animated: Container[tuple[int, str]]) -> None:
        if isinstance(struct, NodeLink):
            self._add_link(struct)
            return
        kind, address = _class_of(struct).identifier, struct.as_pointer()
        self.values.append(kind)
        if not self._is_new(struct, kind):
            return
        if isinstance(struct, NlaStrip):  # Its influence and time have curves of their own.
            animated = {(address, curve.data_path) for curve in struct.fcurves}
        for name, field_type in _fields(struct):
            if (address, name) in animated:
                continue
            value = getattr(struct, name)
            if field_type not in ("POINTER", "COLLECTION"):
                self.values.append(plain(value))
                continue
            self.values.append(name)
            for each in value if field_type == "COLLECTION" else filter(None, [value]):
                if isinstance(each, ID):
                    self._add_target(each)
                elif each.id_data == struct.id_data:  # Not the slot of an action, which a copy shares.
                    self.add(each, animated)


class ShadingState(NamedTuple):
    #: The same in every session.
    digest: str
    #: Tells an image or object from a later one of the same name, but only within one session.
    targets: str


def shading_state(owner: Material | World | Light) -> ShadingState:
    """Covers settings, nodes, groups, drivers and custom properties, but not the current values of what is animated."""
    contents = _Contents()
    contents.add_datablock(owner)
    has_nodes = isinstance(owner, Light) or nodes.tree_of(owner) is not None
    return ShadingState(digest([has_nodes, *contents.values]), digest(contents.targets))


def shading_digest(owner: Material | World) -> str:
    return shading_state(owner).digest


def lamp_digest(light: Light, tree: NodeTree | None) -> str:
    """The same for a light and the `tree` that it uses."""
    return digest([tree is None, shading_state(light).digest])


def modifier_digest(obj: Object) -> str:
    """Covers an object's data, modifiers and effects, but not the current values of what is animated."""
    paths = animation.animated_paths(obj)
    animated = {(owner.as_pointer(), name) for owner, name in animation.properties_at(obj, paths)}
    contents = _Contents()
    for each in (*obj.modifiers, *obj.shader_effects):
        contents.add(each, animated)
    return digest([plain(obj.data), *contents.values])
