"""The whole upkeep of a scene, after duplicates, deleted results, appended objects or switches."""

from bpy.types import Object, Scene

from ...materials import copies, flat
from ...properties.object_enums import RESULTS
from ...store.roles import role_of, sources_of
from . import anchors, dependencies, hiding, lighting, ownership, probes, scene_helpers, visibility
from .scene_setup import initialize_scene


def reconcile_objects(scene: Scene, objects: list[Object], editing: bool, touched: list[Object] | None = None) -> bool:
    """`objects` are those with a role, and `touched` those of them that may have changed (by default all).

    Returns whether the dependency graph has more to evaluate now.
    """
    initialize_scene(scene)
    touched = objects if touched is None else touched
    results = [obj for obj in touched if role_of(obj) in RESULTS]
    for obj in touched:
        ownership.make_data_single_user(obj)
        if role_of(obj) in ("PORTAL", "FIGURE"):
            scene_helpers.repair_materials(obj)
    for layer in scene.view_layers:
        flat.connect_portal_depth(layer.material_override)
    has_new_dependencies = False
    for result in results:
        anchors.reconcile_anchor(result, editing)
        has_new_dependencies |= dependencies.break_cycle(result)
    if scene.background_set is not None:  # That scene hides its own sources, and has its own caption and portal.
        own = set(scene.objects)
        objects = [obj for obj in objects if obj in own]
    sources = {source for obj in objects if role_of(obj) in RESULTS for source in sources_of(obj)}
    wired = {source for obj in objects if role_of(obj) == "WIRE" for source in sources_of(obj)}
    hiding.sync(scene, sources, wired)
    has_new_dependencies |= dependencies.depend_on_inputs(scene, results)
    for result in results:
        visibility.follow_source(result)
    found_probes = [obj for obj in objects if role_of(obj) == "PROBE"]
    lasting = [obj for obj in objects if role_of(obj) not in ("PORTAL", "FIGURE", "PROBE")]  # Those may be removed.
    scene_helpers.reconcile_helpers(scene, objects)
    has_new_dependencies |= lighting.reconcile_lighting(scene, lasting)
    has_new_dependencies |= probes.reconcile_probe(scene, found_probes)
    if editing:
        ownership.discard_unused_parts()
        copies.discard_unused()
    return has_new_dependencies
