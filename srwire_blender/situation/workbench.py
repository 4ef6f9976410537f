"""Whether Workbench has to show the colour effects, and what it cannot show of them.

Workbench runs no shader nodes. The only colour that it lets vary over a surface is a mesh's colour attribute.
"""

import bpy

from ..blender.narrowing import required
from ..blender.scenes.contents import engine_of
from ..sources.rest_shape import Faces, MotionGroup, RestShape
from ..store.problems import Remedy, scene_setting
from .situation import Situation

#: Blender 4 shows no colour attribute of a mesh that Geometry Nodes have made, such as a wire's tubes.
COLORS_WIRES = bpy.app.version >= (5, 0)
_USE_ATTRIBUTE = scene_setting("Colour by Attribute", "display.shading.color_type", "VERTEX")


def use_eevee() -> Remedy:
    name = "BLENDER_EEVEE" if bpy.app.version >= (5, 0) else "BLENDER_EEVEE_NEXT"
    return scene_setting("Use EEVEE", "render.engine", name)


def _has_effects(situation: Situation) -> bool:
    return situation.shading_of_points.needs_details and engine_of(situation.scene) == "BLENDER_WORKBENCH"


def colors_by_attribute(situation: Situation) -> bool:
    """Whether Workbench renders colour effects, and is set to show colour attributes."""
    return _has_effects(situation) and required(required(situation.evaluated.display).shading).color_type == "VERTEX"


def changes_color(situation: Situation, group: MotionGroup) -> bool:
    """Whether the effects do anything to a group. Without an exposure, they leave what is at rest alone."""
    shading = situation.shading_of_points
    is_shifted = situation.camera_view(group).static_at is None and bool(shading.shift_power or shading.gain_power)
    return is_shifted or bool(shading.log_exposure) or shading.false_color != "NONE"


def _is_all_mesh(shape: RestShape) -> bool:
    prototypes = shape.instances.prototypes if shape.instances else ()
    models = [each.model for each in prototypes if not each.is_lamp]
    own = [shape.geometry.model] if isinstance(shape.geometry, Faces) else []
    return all(model is not None and model.kind == "MESH" for model in (*own, *models))


def _effect_names(situation: Situation) -> str:
    shading = situation.shading_of_points
    if shading.false_color != "NONE":
        return "False Colour"
    switches = {"Doppler Colour": situation.settings.doppler, "Searchlight": situation.settings.searchlight}
    return " and ".join(name for name, is_on in switches.items() if is_on)


def _has_shifted_sky(situation: Situation) -> bool:
    observer, world, shading = situation.observer(), situation.scene.world, situation.shading_of_points
    is_shown = world is not None and any(world.color[:]) and not situation.evaluated.render.film_transparent
    return (
        is_shown and bool(shading.shift_power or shading.gain_power) and observer is not None and any(observer.velocity)
    )


def check(situation: Situation) -> None:
    """Report the colour effects that Workbench leaves out."""
    if not _has_effects(situation):
        return
    scene, effects = situation.scene, _effect_names(situation)
    shapes = [each for group, listed in situation.groups.items() if changes_color(situation, group) for each in listed]
    if not COLORS_WIRES and not all(isinstance(each.geometry, Faces) for each in shapes):
        situation.report(scene, f"Workbench cannot show {effects} on wires before Blender 5", use_eevee())
    elif shapes and not colors_by_attribute(situation):
        message = f"Workbench shows {effects} only with Attribute as the Color in its render settings"
        situation.report(scene, message, _USE_ATTRIBUTE)
    for shape in (each for each in shapes if isinstance(each.geometry, Faces) and not _is_all_mesh(each)):
        situation.report(situation.object_of(shape), f"Workbench shows {effects} only on its meshes", use_eevee())
    if _has_shifted_sky(situation):
        situation.report(
            scene, f"Workbench cannot show {effects} on the world, which it draws in one colour", use_eevee()
        )
