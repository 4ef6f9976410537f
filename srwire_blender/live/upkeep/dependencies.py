"""Keeping hidden objects evaluated.

Blender skips an object that is disabled in renders, even if a pointer property names it: a render
then finds it without modifiers and with a stale transform. A driver is a real dependency, so each
result has one that reads the hidden objects it needs. It needs no Python. (On the scene, such a
driver would be a dependency cycle.)
"""

from collections.abc import Iterator
from typing import Literal

from bpy.types import Collection, Driver, LayerCollection, Object, Scene
from mathutils import Matrix

from ...blender.animation import add_sum_driver, animated_paths
from ...blender.data import SPACE_CONSTRAINT, assign, constraint_target, moves_with
from ...blender.narrowing import required
from ...properties.object import object_settings
from ...properties.scene import scene_settings
from ...sources.placement import stored
from ...store.homes import home
from ...store.roles import SHAPE_TYPES, motion_owner_of, role_of, sources_of

_DRIVEN = "srwire.watch"

VariableKind = Literal["SINGLE_PROP", "TRANSFORMS"]


def _shown_collections(branch: LayerCollection) -> Iterator[Collection]:
    disabled = branch.collection.hide_render or branch.collection.hide_viewport
    if not (branch.exclude or disabled):
        yield branch.collection
        for child in branch.children:
            yield from _shown_collections(child)


def may_be_skipped(scene: Scene, obj: Object) -> bool:
    """Whether some view layer's viewport or render would not evaluate `obj` by itself."""
    if obj.hide_render or obj.hide_viewport:
        return True
    collections = set(obj.users_collection)
    return any(collections.isdisjoint(_shown_collections(layer.layer_collection)) for layer in scene.view_layers)


def _driver_of(result: Object) -> Driver:
    curve = result.animation_data.drivers.find(_DRIVEN) if result.animation_data else None
    return required(curve.driver) if curve else add_sum_driver(result, _DRIVEN)


def _variables_for(obj: Object) -> set[tuple[Object, VariableKind, str]]:
    """The driver variables that have all of an object evaluated: its shape, its transform and its keyed settings."""
    settings: tuple[Object, VariableKind, str] = (obj, "SINGLE_PROP", "empty_display_size")
    if obj.type not in SHAPE_TYPES:
        return {settings, (obj, "TRANSFORMS", "empty_display_size")}
    # Dimensions depend on shape and transform. Blender does not count keys on an add-on's values towards those.
    has_keyed_settings = any(path.startswith("srwire.") and path != _DRIVEN for path in animated_paths(obj))
    return {(obj, "SINGLE_PROP", "dimensions[0]"), *([settings] if has_keyed_settings else [])}


def depend_on(result: Object, objects: set[Object]) -> bool:
    """Make a result or probe depend on exactly `objects`. Returns whether any were new."""
    variables = _driver_of(result).variables
    missing = {each for obj in objects for each in _variables_for(obj)}
    for variable in list(variables):
        present = (variable.targets[0].id, variable.type, variable.targets[0].data_path)
        if present in missing:
            missing -= {present}
        else:
            variables.remove(variable)
    for obj, kind, path in missing:
        variable = variables.new()
        variable.name = f"{kind.lower()}_{obj.session_uid}"
        variable.type = kind
        variable.targets[0].id = obj
        variable.targets[0].data_path = path
    return bool(missing)


def break_cycle(solid: Object) -> bool:
    """Stop a solid from copying the transform of a source that has become its child. Returns whether it did."""
    constraint = solid.constraints.get(SPACE_CONSTRAINT)
    source = constraint_target(constraint) if constraint else None
    if constraint is None or source is None or not moves_with(source, solid) or solid.library:
        return False
    if constraint.influence:  # The children stay where they are.
        copied = Matrix(stored(object_settings(solid).moves.last_world).tolist())  # The cycle has spoilt it since.
        for child in solid.children:
            child.matrix_parent_inverse = copied @ child.matrix_parent_inverse
    assign(constraint, "target", None)  # Removing a constraint does not make Blender drop its dependency.
    solid.constraints.remove(constraint)
    return True


def depend_on_inputs(scene: Scene, results: list[Object]) -> bool:
    """Make results depend on the hidden objects that they read. Returns whether any were new."""
    motion_owners = list(map(motion_owner_of, results))
    observer = scene_settings(scene).observer
    skipped = {obj for obj in {observer, *motion_owners} if obj is not None and may_be_skipped(scene, obj)}
    any_new = False
    for result, motion_owner in zip(results, motion_owners, strict=True):
        needed = set(sources_of(result)) | (skipped & {motion_owner, observer})
        if not result.library:  # A linked result brings its own driver.
            any_new |= depend_on(result, needed)
        elif motion_owner in skipped and role_of(motion_owner) == "REST_FRAME" and not motion_owner.users_scene:
            home(scene, "Rest Frames").objects.link(motion_owner)  # That driver may not name it.
            any_new = True
    return any_new
