"""The collections that srwire's objects go into. In a scene that only scripts have built there are none."""

from typing import Literal

import bpy
from bpy.types import Collection, LayerCollection, Scene

from ..blender.data import assign
from ..blender.objects.collections import is_editable
from ..properties.scene import scene_settings

Kind = Literal["Rest Frames", "Helpers", "Results"]
#: The custom property that holds a collection's kind.
_KIND = "srwire_home"

_LINE_ART = (
    "lineart_usage",
    "lineart_use_intersection_mask",
    "lineart_intersection_mask",
    "use_lineart_intersection_priority",
    "lineart_intersection_priority",
)


def own_collection(parent: Collection, kind: Kind) -> Collection:
    """The one of this kind within `parent`, made on first use."""
    found = next((each for each in parent.children if each.get(_KIND) == kind and is_editable(each)), None)
    if found is None:
        found = bpy.data.collections.new(f"{'srwire' if parent.is_embedded_data else parent.name} {kind}")
        found[_KIND] = kind
        found.color_tag = "COLOR_02"
        parent.children.link(found)
    return found


def home(scene: Scene, kind: Kind, parent: Collection | None = None) -> Collection:
    """Where a new object goes. Results stay within their source's collection, which hides them along with it."""
    parent = parent or scene.collection
    return own_collection(parent, kind) if scene_settings(scene).tidy and not parent.get(_KIND) else parent


def _follow_parents(branch: LayerCollection) -> None:
    """Holdout, Indirect Only and Line Art's settings reach a collection's objects, but not its collections."""
    for child in branch.children:
        if child.collection.get(_KIND) == "Results" and not branch.collection.is_embedded_data:
            assign(child, "holdout", branch.holdout)
            assign(child, "indirect_only", branch.indirect_only)
            for name in _LINE_ART:
                value = getattr(branch.collection, name)
                assign(child.collection, name, value if isinstance(value, str | int) else value[:])
        _follow_parents(child)


def keep_in_order(scene: Scene) -> None:
    """Remove those that are empty, and let results render as their sources' collections say."""
    if not scene_settings(scene).tidy:
        return
    own = [each for each in scene.collection.children_recursive if each.get(_KIND) and is_editable(each)]
    for collection in dict.fromkeys(own):
        if not (collection.objects or collection.children):
            bpy.data.collections.remove(collection)
    for layer in scene.view_layers:
        _follow_parents(layer.layer_collection)
