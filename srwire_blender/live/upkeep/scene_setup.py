"""The settings that a scene gets when srwire first appears in it."""

from bpy.types import Object, Scene

from ...blender.data import assign
from ...blender.narrowing import properties_of
from ...blender.nodes import modifiers_of
from ...blender.scenes.contents import with_backgrounds
from ...properties.common import FORMAT_VERSION
from ...properties.scene import scene_settings
from ...store.roles import role_of


def _take_over_settings(scene: Scene) -> None:
    """Start from the clock, observer and look of a Background Scene, so that it shows here as it does there."""
    props = scene_settings(scene)
    for background in map(scene_settings, with_backgrounds(scene)[1:]):
        for prop in properties_of(background):
            name = prop.identifier
            chosen = not (prop.is_readonly or prop.is_hidden) and background.is_property_set(name)
            if chosen and not props.is_property_set(name):
                setattr(props, name, getattr(background, name))


def _has_hair(obj: Object) -> bool:
    return (obj.type == "CURVES" and role_of(obj) == "NONE") or bool(obj.particle_systems)


def draw_thickness(scene: Scene) -> None:
    """Otherwise Workbench and EEVEE ignore a wire's thickness. It changes the artist's hair too."""
    scene.render.hair_type = "STRIP"


def draw_round_lines(scene: Scene) -> None:
    """Cycles' flat ribbons leave cracks where edges meet. A scene that may have hair keeps its setting."""
    may_have_hair = any(_has_hair(obj) or (role_of(obj) == "NONE" and modifiers_of(obj)) for obj in scene.objects)
    if (curves := getattr(scene, "cycles_curves", None)) and not (may_have_hair or curves.is_property_set("shape")):
        curves.shape = "THICK"


def initialize_scene(scene: Scene) -> None:
    props = scene_settings(scene)
    if props.format_version == 0:
        _take_over_settings(scene)
        props.format_version = FORMAT_VERSION
        if not any(map(_has_hair, scene.objects)):
            draw_thickness(scene)
    assign(scene.render, "use_lock_interface", True)  # See `renders.lock_interfaces`.
