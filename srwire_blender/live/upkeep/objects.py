"""Putting the file in order after any edit: duplicates, deleted results, appended objects, switches.

This works on original data only, and changes nothing if all is well.
"""

from typing import Any

import bpy

from ...blender import nodes
from ...blender.animation import animated_paths
from ...blender.data import assign, remove_object
from ...blender.scenes import with_backgrounds
from ...figures.objects import new_figure
from ...materials import compositor, copies, flat, portal
from ...properties.common import FORMAT_VERSION, settings
from ...properties.object_enums import RESULTS
from ...results import modifiers, ray_traced
from ...store.roles import motion_owner_of, role_of, sources_of
from . import anchors, dependencies, hiding, ownership


def switches(scene: Any) -> dict[str, bool]:
    """Which features are on, or keyed so that they may come on during a render."""
    own, animated = settings(scene), animated_paths(scene)
    found = {name: getattr(own, name) for name in ("caption", "ray_traced", "doppler", "searchlight")}
    found |= {"false_color": own.false_color != "NONE", "observer_velocity": any(own.observer_velocity)}
    return {name: value or f"srwire.{name}" in animated for name, value in found.items()}


def _take_over_settings(scene: bpy.types.Scene) -> None:
    """Start from the clock, observer and look of a Background Scene, so that it shows here as it does there."""
    own = settings(scene)
    for background in map(settings, with_backgrounds(scene)[1:]):
        for prop in background.bl_rna.properties:
            name = prop.identifier
            chosen = not (prop.is_readonly or prop.is_hidden) and background.is_property_set(name)
            if chosen and not own.is_property_set(name):
                setattr(own, name, getattr(background, name))


def initialize_scene(scene: Any) -> None:
    """Settings that a scene gets when srwire first appears in it."""
    if settings(scene).format_version == 0:
        _take_over_settings(scene)
        settings(scene).format_version = FORMAT_VERSION
        scene.render.hair_type = "STRIP"  # Otherwise Workbench and EEVEE ignore a wire's thickness.
    assign(scene.render, "use_lock_interface", True)  # See `renders.lock_interfaces`.


def _keep_one(wanted: bool, found: list[Any], make: Any) -> None:
    for obj in found[wanted:]:
        remove_object(obj)
    if wanted and not found:
        make()


def _reconcile_scene_helpers(scene: Any, helpers: list[Any]) -> None:
    on = switches(scene)
    portals = [obj for obj in helpers if role_of(obj) == "PORTAL"]
    figures = {
        kind: [obj for obj in helpers if role_of(obj) == "FIGURE" and settings(obj).figure == kind]
        for kind in ("CAPTION", "LEGEND")
    }
    for obj in [
        each for each in portals if not portal.is_current(each.active_material, scene) and each.library is None
    ]:
        obj.active_material = portal.new_portal_material(scene)
    _keep_one(on["ray_traced"], portals, lambda: ray_traced.new_portal(scene))
    _keep_one(on["caption"], figures["CAPTION"], lambda: new_figure(scene, "CAPTION"))
    _keep_one(on["false_color"], figures["LEGEND"], lambda: new_figure(scene, "LEGEND"))
    if not (on["ray_traced"] and (on["doppler"] or on["searchlight"])):
        compositor.remove_color_step(scene)


def depend_on_inputs(scene: Any, results: list[Any]) -> bool:
    """Make results depend on the hidden objects that they read. Returns whether any were new."""
    geometry_objects = hiding.geometry_objects_of(scene)
    motion_owners = list(map(motion_owner_of, results))
    observer = settings(scene).observer
    skipped = {obj for obj in {observer, *motion_owners} if obj is not None and dependencies.may_be_skipped(scene, obj)}
    grown = False
    for result, motion_owner in zip(results, motion_owners, strict=True):
        sources = sources_of(result)
        needed = {*sources, *(geometry_objects.get(each.session_uid, each) for each in sources)} | (
            skipped & {motion_owner, observer}
        )
        if not result.library:  # A linked result brings its own driver.
            grown |= dependencies.sync(result, needed)
    return grown


def reconcile(
    scene: Any,
    objects: list[Any],
    depsgraph: bpy.types.Depsgraph | None,
    editing: bool,
    touched: list[Any] | None = None,
) -> bool:
    """`objects` are those with a role, and `touched` those of them that may have changed (by default all).

    Returns whether the dependency graph has more to evaluate now.
    """
    initialize_scene(scene)
    touched = objects if touched is None else touched
    results = [obj for obj in touched if role_of(obj) in RESULTS]
    for obj in touched:
        role = role_of(obj)
        ownership.make_data_single_user(obj)
        for slot in obj.material_slots if role in ("PORTAL", "FIGURE") else ():
            if slot.material is not None and nodes.MARK in slot.material:
                nodes.enable_nodes(slot.material)
                flat.connect_portal_depth(slot.material)
        if role in (*RESULTS, "GUIDE") and obj.type in ("CURVES", "MESH"):
            modifiers.ensure_modifiers(obj, scene.render.engine)
    for layer in scene.view_layers:
        flat.connect_portal_depth(layer.material_override)
    for result in results:
        anchors.reconcile_anchor(result, editing)
    if scene.background_set is not None:  # That scene hides its own sources, and has its own caption and portal.
        own = set(scene.objects)
        objects = [obj for obj in objects if obj in own]
    hiding.sync(scene, {source for obj in objects if role_of(obj) in RESULTS for source in sources_of(obj)}, depsgraph)
    grown = depend_on_inputs(scene, results)
    _reconcile_scene_helpers(scene, objects)
    if editing:
        copies.discard_unused()
    return grown
