"""One-click looks for paper and for slides."""

from typing import Literal

import bpy
from bpy.types import Material, Scene, World
from mathutils import Color

from ..blender import colors, nodes
from ..core.motion.solver import Triple
from ..live.upkeep.scene_setup import initialize_scene
from ..materials import copies
from ..materials.point_colors import shading_of
from ..properties.scene import scene_settings
from ..store.roles import role_of
from .context import scene_of

Look = Literal["PAPER", "SLIDE"]
#: Paper and ink.
LOOKS: dict[Look, tuple[Triple, Triple]] = {
    "PAPER": ((1.0, 1.0, 1.0), (0.004, 0.012, 0.06)),
    "SLIDE": ((0.006, 0.008, 0.016), (0.75, 0.88, 1.0)),
}


def plain_material(name: str, color: Triple) -> Material:
    material = bpy.data.materials.new(name)
    graph, surface = nodes.blank(material)
    graph.feed(surface, graph.out("ShaderNodeEmission", (*color, 1), name="ink"))
    material.diffuse_color = (*color, 1)
    return material


def text_material(scene: Scene) -> Material:
    """The material of a scene's labels, in a colour that reads on its paper."""
    color = shading_of(scene_settings(scene)).text
    return nodes.shared(bpy.data.materials, f"text {color}", lambda: plain_material("srwire text", color))


def _plain_world(look: Look, color: Triple) -> World:
    world = bpy.data.worlds.new(f"srwire {look.title()}")
    graph, surface = nodes.blank(world)
    graph.feed(surface, graph.out("ShaderNodeBackground", (*color, 1)))
    world.color = Color(color)
    return world


def set_look(look: Look = "PAPER", transparent: bool = False) -> None:
    """White paper or a dark slide, with true colours and depth cues. The old world stays in the file."""
    if look not in LOOKS:
        raise ValueError(f"a look is PAPER or SLIDE, not {look!r}")
    scene = scene_of()
    paper, ink = colors.from_srgb(LOOKS[look], colors.to_srgb()).tolist()
    initialize_scene(scene)
    old_world = copies.original_of(scene.world)
    old_text = text_material(scene)
    if old_world is not None and not nodes.mark_of(old_world):
        old_world.use_fake_user = True
    scene.world = nodes.shared(bpy.data.worlds, f"look {look}", lambda: _plain_world(look, paper))
    props = scene_settings(scene)
    props.paper_color = Color(paper)
    props.ink_color = Color(ink)
    props.depth_cues = True
    for obj in scene.objects:
        if role_of(obj) == "MARK" and obj.active_material == old_text:
            obj.active_material = text_material(scene)
    colors.show_true_colors(scene)
    scene.render.dither_intensity = 0
    scene.render.film_transparent = transparent
    if transparent and scene.render.image_settings.file_format == "PNG":
        scene.render.image_settings.color_mode = "RGBA"
