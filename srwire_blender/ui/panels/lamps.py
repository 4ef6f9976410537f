"""The scene's lamps, each with its rest frame."""

from bpy.types import Context, UILayout

from ...live import cache as caches
from ...properties.object import object_settings
from ..members import members_of, object_of, ref_of
from ..selection import scene_in
from .layouts import Sidebar

_MOST_LAMPS = 12


class LampsPanel(Sidebar):
    bl_idname = "SRWIRE_PT_lamps"
    bl_label = "Lamps"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(members_of(scene_in(context)).lamps)

    def draw_settings(self, layout: UILayout, context: Context) -> None:
        scene = scene_in(context)
        refs = members_of(scene).lamps
        shown = refs[:_MOST_LAMPS]
        if context.object is not None and ref_of(context.object) in refs[_MOST_LAMPS:]:
            shown[-1] = ref_of(context.object)
        at_rest = "With the Scenery" if caches.of(scene).lamps_rest_with_scenery else "In the Scene"
        layout.label(text="Each rests in, or travels with:")
        column = layout.column(align=True)
        for lamp in filter(None, map(object_of, shown)):
            column.prop(object_settings(lamp), "rest_frame", text=lamp.name, placeholder=at_rest)
        if len(refs) > len(shown):
            layout.label(text=f"and {len(refs) - len(shown)} more; select one to see it")
