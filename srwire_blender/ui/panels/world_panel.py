"""While a moving observer's sky is drawn by a working copy, the World tab offers the artist's own world."""

from bpy.types import Context, Panel, ShaderNodeTree

from ...blender import nodes
from ...blender.narrowing import required
from ...materials.copies import original_of
from ..selection import scene_in


class WorldPanel(Panel):
    bl_idname = "SRWIRE_PT_world"
    bl_label = "Your Own World"
    bl_space_type = "PROPERTIES"
    bl_region_type = "WINDOW"
    bl_context = "world"
    bl_options = {"HIDE_HEADER"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        world = scene_in(context).world
        return original_of(world) not in (world, None)

    def draw(self, context: Context) -> None:
        world = required(original_of(scene_in(context).world))
        box = required(self.layout).box()
        box.label(text=f'Edit "{world.name}" here.', icon="INFO")
        box.label(text="New links in its copy below do not last.", icon="BLANK1")
        box.use_property_split = True
        tree = nodes.tree_of(world)
        output = tree.get_output_node("ALL") if isinstance(tree, ShaderNodeTree) else None
        if tree is None or output is None:
            box.prop(world, "color")
        else:
            box.template_node_view(tree, output, output.inputs["Surface"])
