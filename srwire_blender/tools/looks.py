"""One-click looks for paper and for slides."""

from typing import Any

import bpy

from ..blender import colors, nodes
from ..live.upkeep.scene_setup import initialize_scene
from ..materials import copies
from ..materials.point_colors import shading_of
from ..properties.common import settings
from .context import scene_of

#: Paper and ink.
LOOKS = {"PAPER": ((1.0, 1.0, 1.0), (0.004, 0.012, 0.06)), "SLIDE": ((0.006, 0.008, 0.016), (0.75, 0.88, 1.0))}


def plain_material(name: str, color: Any) -> Any:
    material: Any = bpy.data.materials.new(name)
    graph, surface = nodes.blank(material)
    graph.feed(surface, graph.node("ShaderNodeEmission", (*color, 1), name="ink").outputs[0])
    material.diffuse_color = (*color, 1)
    return material


def text_material(scene: Any) -> Any:
    """The material of a scene's labels, in a colour that reads on its paper."""
    color = shading_of(settings(scene)).text
    return nodes.shared(bpy.data.materials, f"text {color}", lambda: plain_material("srwire text", color))


def set_look(look: str = "PAPER", transparent: bool = False) -> None:
    """White paper or a dark slide, with true colours and depth cues. The old world stays in the file."""
    if look not in LOOKS:
        raise ValueError(f"a look is PAPER or SLIDE, not {look!r}")
    scene = scene_of()
    space = colors.to_srgb()
    paper, ink = colors.from_srgb(LOOKS[look], space).tolist()
    initialize_scene(scene)
    props = settings(scene)
    old = copies.original_of(scene.world)
    old_text = text_material(scene)
    if old is not None and nodes.MARK not in old:
        old.use_fake_user = True

    def build() -> Any:
        world: Any = bpy.data.worlds.new(f"srwire {look.title()}")
        graph, surface = nodes.blank(world)
        graph.feed(surface, graph.out("ShaderNodeBackground", (*paper, 1)))
        world.color = paper
        return world

    scene.world = nodes.shared(bpy.data.worlds, f"look {look}", build)
    props.paper_color = paper
    props.ink_color = ink
    props.depth_cues = True
    for obj in scene.objects:
        if settings(obj).role == "MARK" and obj.active_material == old_text:
            obj.active_material = text_material(scene)
    colors.show_true_colors(scene)
    scene.render.dither_intensity = 0
    scene.render.film_transparent = transparent
    if transparent and scene.render.image_settings.file_format == "PNG":
        scene.render.image_settings.color_mode = "RGBA"
