"""Warnings for those of Blender's settings under which the picture cannot be right."""

from collections.abc import Iterator

import bpy
from bpy.types import ID, Material, Object, World

from ..blender import nodes
from ..blender.animation import animated_paths
from ..blender.scenes.contents import engine_of, freestyle_line_sets, rendered_layers, uses_cycles, with_backgrounds
from ..materials import copies
from ..properties.object_enums import RESULTS
from ..situation import cameras
from ..situation.situation import Situation
from ..store.problems import Remedy, scene_setting, setting
from ..store.roles import parts_of


def _background(situation: Situation) -> None:
    for background in with_backgrounds(situation.scene)[1:]:
        missing = animated_paths(background) - animated_paths(situation.scene)
        if keyed := sorted(path for path in missing if path.startswith("srwire.")):
            situation.report(
                situation.scene,
                f'its Background Scene "{background.name}" animates {keyed[0]}, which counts only there; '
                "animate it in this scene too",
                Remedy("Follow Its Animation", "FOLLOW_BACKGROUND", keyed[0], target=background.session_uid),
            )


def _multi_view(situation: Situation) -> None:
    has_chosen_observer = situation.settings.observer is not None
    if situation.camera is None or has_chosen_observer or not situation.groups:
        return
    for other in cameras.other_views(situation.camera, situation.evaluated):
        situation.report(
            other,
            f'Multi-View renders through it with the light cone of "{situation.camera.name}"; '
            "render it by itself, or choose an Observer to accept that",
            Remedy("Accept That", "OBSERVE_FROM_CAMERA"),
        )


def _freestyle(situation: Situation) -> None:
    unlimited = any(not each.select_by_collection for each in freestyle_line_sets(situation.scene))
    if unlimited and situation.objects.has("FIGURE"):
        message = "Freestyle outlines captions and diagrams too; limit its line sets to a collection"
        situation.report(situation.scene, message, Remedy("Leave Them Out", "SPARE_FIGURES"))


def _curves(situation: Situation) -> None:
    layers = rendered_layers(situation.scene)
    dropped = uses_cycles(situation.scene) and layers and not any(layer.use_strand for layer in layers)
    if dropped and situation.objects.has("WIRE"):
        situation.report(
            situation.scene,
            "its wires are not rendered, as Curves is off under View Layer > Filter",
            setting("Switch On Curves", layers[0].path_from_id("use_strand"), True),
        )


def _motion_blur(situation: Situation) -> None:
    """Cycles samples geometry over the shutter, but not the numbers in a shader."""
    time_passes_in_shutter = situation.evaluated.render.use_motion_blur and situation.settings.follow_timeline
    if not (situation.renders_traced and time_passes_in_shutter):
        return
    observer = situation.observer()
    travels = observer is not None and situation.settings.observer_travels and any(observer.velocity)
    if travels or any(situation.velocity(group).any() for group in situation.groups):
        situation.report(
            situation.scene,
            "Motion Blur cannot show the flight in the ray-traced view; switch one of them off",
            setting("Switch Off Motion Blur", "render.use_motion_blur", False),
        )


def _grease_pencil(situation: Situation) -> None:
    """Cycles 4 frees the instances of a mesh before Grease Pencil is drawn."""
    scene = situation.scene
    is_lost = bpy.app.version < (5, 0) and uses_cycles(scene) and not scene.render.use_persistent_data
    for group, shapes in situation.groups.items():
        for shape in shapes:
            if shape.instances is None or all(each.type != "GREASEPENCIL" for each in shape.instances.prototypes):
                continue
            result = situation.object_of(shape)
            if is_lost:
                situation.report(
                    result,
                    "Cycles shows its Grease Pencil only with Render > Performance > Persistent Data",
                    scene_setting("Switch It On", "render.use_persistent_data", True),
                )
            if situation.shading_of_points.shifting and situation.camera_view(group).static_at is None:
                situation.report(
                    result,
                    "its Grease Pencil keeps its colours, as those materials have no nodes to shift them",
                    Remedy(
                        "Switch Off the Colour Effects", "RESET", "srwire.doppler;srwire.searchlight", target="SCENE"
                    ),
                )


def _shaders_of(result: Object) -> Iterator[ID | None]:
    """The materials in the slots of a result and its parts, and those that their modifiers put in."""
    for obj in (result, *parts_of(result)):
        yield from (slot.material for slot in obj.material_slots)
        for node in (node for modifier in nodes.modifiers_of(obj) for node in nodes.walk(modifier.node_group)):
            yield from (getattr(each, "default_value", None) for each in node.inputs if each.type == "MATERIAL")


def _shader_limits(situation: Situation) -> None:
    scene = situation.scene
    too_large = copies.beyond_limits(uses_cycles(scene)) if engine_of(scene) != "BLENDER_WORKBENCH" else {}
    if not too_large:
        return
    overrides = (each for layer in rendered_layers(scene) for each in (layer.material_override, layer.world_override))
    users: dict[ID | None, ID] = dict.fromkeys((scene.world, *overrides), scene)
    users |= {each: result for result in situation.objects.with_role(*RESULTS) for each in _shaders_of(result)}
    for copy, need in too_large.items():
        if copy in users and isinstance(copy, Material | World):
            original = copy.get(copies.ORIGINAL)
            text = f'with the nodes that srwire adds, "{original.name if original else copy.name}" needs {need}'
            if uses_cycles(scene):
                situation.report(users[copy], f"{text}; simplify it, or bake some of its textures")
            else:
                remedy = scene_setting("Use Cycles", "render.engine", "CYCLES")
                situation.report(users[copy], f"{text}; simplify it, or use Cycles", remedy)


def check(situation: Situation) -> None:
    _freestyle(situation)
    _curves(situation)
    _grease_pencil(situation)
    _motion_blur(situation)
    _background(situation)
    _multi_view(situation)
    _shader_limits(situation)
