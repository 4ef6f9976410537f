"""Every shader node and every setting of one, as Blender itself lists them."""

import bpy
import numpy as np

LAYOUT = {prop.identifier for prop in bpy.types.Node.bl_rna.properties} - {"mute"}
#: They are in the interface only, or follow from other values.
UNSEEN = {"select", "frame_current", "active_index", "active_item", "name"}


def every_shader_node(tree):
    """One node of each kind that Blender lets a tree have."""
    for kind in sorted(name for name in dir(bpy.types) if name.startswith("ShaderNode")):
        if kind not in ("ShaderNode", "ShaderNodeTree", "ShaderNodeCustomGroup", "ShaderNodeScript"):
            try:
                yield tree.nodes.new(kind)
            except RuntimeError:
                continue


def other_value(struct, prop):
    value = getattr(struct, prop.identifier)
    if prop.type == "ENUM":
        others = [each.identifier for each in prop.enum_items if each.identifier != value]
        return others[0] if others and not prop.is_enum_flag else value
    if prop.type == "STRING":
        return "other"
    if getattr(prop, "is_array", False):
        return [0.625 if each != 0.625 else 0.25 for each in np.ravel(value)] if prop.type == "FLOAT" else value
    return not value if prop.type == "BOOLEAN" else value + 1 if value + 1 <= prop.hard_max else value - 1


def settings_of(struct, skipped=()):
    """Each value that can be set on a struct or within it, with its owner."""
    for prop in struct.bl_rna.properties:
        name = prop.identifier
        if name in (*skipped, *UNSEEN, "rna_type") or getattr(prop, "is_deprecated", False):
            continue
        if prop.type not in ("POINTER", "COLLECTION"):
            yield from [] if prop.is_readonly else [(struct, prop)]
            continue
        value = getattr(struct, name)
        for each in list(value)[:1] if prop.type == "COLLECTION" else filter(None, [value]):
            if not isinstance(each, bpy.types.ID | bpy.types.Node):
                yield from settings_of(each)
