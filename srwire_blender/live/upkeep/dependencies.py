"""Keeping hidden objects evaluated.

Blender skips an object that is disabled in renders, even if a pointer property names it: a render
then finds it without modifiers and with a stale transform. A driver is a real dependency, so each
result has one that reads the hidden objects it needs. It needs no Python. (On the scene, such a
driver would be a dependency cycle.)
"""

from collections.abc import Iterator
from typing import Any

PATH = "srwire.watch"
_WITH_DIMENSIONS = ("MESH", "CURVE", "SURFACE", "FONT", "META", "CURVES")


def _shown_collections(branch: Any) -> Iterator[Any]:
    if not (branch.exclude or branch.collection.hide_render or branch.collection.hide_viewport):
        yield branch.collection
        for child in branch.children:
            yield from _shown_collections(child)


def may_be_skipped(scene: Any, obj: Any) -> bool:
    """Whether some view layer's viewport or render would not evaluate `obj` by itself."""
    if obj.hide_render or obj.hide_viewport:
        return True
    homes = set(obj.users_collection)
    return any(homes.isdisjoint(_shown_collections(layer.layer_collection)) for layer in scene.view_layers)


def sync(result: Any, objects: set[Any]) -> bool:
    """Make a result depend on exactly `objects`. Returns whether any were new."""
    curve = result.animation_data.drivers.find(PATH) if result.animation_data else None
    if curve is None:
        curve = result.driver_add(PATH)
        curve.driver.type = "SUM"
    # Dimensions depend on shape and transform. Without them it takes two: the transform, and keyed settings.
    missing = {(obj, "SINGLE_PROP") for obj in objects}
    missing |= {(obj, "TRANSFORMS") for obj in objects if obj.type not in _WITH_DIMENSIONS}
    variables = curve.driver.variables
    for variable in list(variables):
        if (variable.targets[0].id, variable.type) in missing:
            missing.remove((variable.targets[0].id, variable.type))
        else:
            variables.remove(variable)
    for obj, kind in missing:
        variable = variables.new()
        variable.name = f"{kind.lower()}_{obj.session_uid}"
        variable.type = kind
        variable.targets[0].id = obj
        variable.targets[0].data_path = "dimensions[0]" if obj.type in _WITH_DIMENSIONS else "empty_display_size"
    return bool(missing)
