"""The portal, caption, legend and compositor step: a scene has one of each while its switch is on, or keyed."""

from collections.abc import Callable

from bpy.types import Object, Scene

from ...blender import nodes
from ...blender.data import remove_object
from ...blender.scenes.contents import uses_cycles
from ...figures.objects import new_figure
from ...materials import compositor, flat, portal
from ...properties.object import object_settings
from ...results import ray_traced
from ...store.roles import role_of
from .switches import switches_of


def _keep_one(wanted: bool, found: list[Object], make: Callable[[], Object]) -> None:
    for obj in found[1:] if wanted else found:
        remove_object(obj)
    if wanted and not found:
        make()


def reconcile_helpers(scene: Scene, objects: list[Object]) -> None:
    """`objects` are the scene's own that have a role."""
    switches = switches_of(scene)
    portals = [obj for obj in objects if role_of(obj) == "PORTAL"]
    figures = [obj for obj in objects if role_of(obj) == "FIGURE"]
    captions = [obj for obj in figures if object_settings(obj).figure == "CAPTION"]
    legends = [obj for obj in figures if object_settings(obj).figure == "LEGEND"]
    for obj in portals:
        if not portal.is_current(obj.active_material, scene) and not obj.library:
            obj.active_material = portal.new_portal_material(scene)
    _keep_one(switches.ray_traced, portals, lambda: ray_traced.new_portal(scene))
    _keep_one(switches.caption, captions, lambda: new_figure(scene, "CAPTION"))
    _keep_one(switches.false_color, legends, lambda: new_figure(scene, "LEGEND"))
    reconcile_compositor(scene)


def reconcile_compositor(scene: Scene) -> None:
    """Add or remove the step that colours the ray-traced view.

    It is there on every frame if any frame may need it: Blender sets the compositor up once for a whole film.
    """
    switches = switches_of(scene)
    if switches.ray_traced and (switches.doppler or switches.searchlight) and uses_cycles(scene):
        compositor.add_color_step(scene)
    else:
        compositor.remove_color_step(scene)


def repair_materials(helper: Object) -> None:
    """Make a portal's or figure's materials work in this version of Blender, whichever one saved them."""
    for slot in helper.material_slots:
        if slot.material is not None and nodes.mark_of(slot.material):
            nodes.enable_nodes(slot.material)
            flat.connect_portal_depth(slot.material)
