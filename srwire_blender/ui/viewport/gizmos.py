"""The arrow of a rest frame's velocity, and the button that brings a lost object into view."""

from bpy.types import Context, GizmoGroup, SpaceView3D
from mathutils import Matrix

from ...blender.narrowing import expect
from ...properties.object import object_settings
from ..selection import dragged_frame
from ..status import is_rendering
from . import overlay

#: The arrow's head, in gizmo sizes.
_HEAD = 0.25


class VelocityGizmo(GizmoGroup):
    bl_idname = "SRWIRE_GGT_velocity"
    bl_label = "Velocity"
    bl_space_type = "VIEW_3D"
    bl_region_type = "WINDOW"
    bl_options = {"3D", "PERSISTENT", "SHOW_MODAL_ALL"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        is_wanted = expect(context.space_data, SpaceView3D).show_gizmo_context and not is_rendering()
        return is_wanted and dragged_frame(context) is not None

    def setup(self, context: Context) -> None:
        arrow = self.gizmos.new("GIZMO_GT_arrow_3d")
        arrow.target_set_operator("srwire.drag_velocity")
        arrow.color = overlay.CYAN[:3]
        arrow.color_highlight = (0.8, 1.0, 1.0)
        arrow.alpha = arrow.alpha_highlight = 1.0
        arrow.line_width = 3

    def draw_prepare(self, context: Context) -> None:
        if rest := dragged_frame(context):
            props = object_settings(rest)
            heading = props.velocity if props.velocity.length else props.direction
            arrow = self.gizmos[0]
            arrow.matrix_basis = Matrix.LocRotScale(
                rest.matrix_world.translation, heading.to_track_quat("Z", "Y"), None
            )
            arrow.length = max(overlay.ARROW_LENGTH * min(props.velocity.length, 1) - _HEAD, 0.0)  # type: ignore[attr-defined]


class LostGizmo(GizmoGroup):
    bl_idname = "SRWIRE_GGT_lost"
    bl_label = "Bring into View"
    bl_space_type = "VIEW_3D"
    bl_region_type = "WINDOW"
    bl_options = {"PERSISTENT", "SCALE"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return overlay.shown_notice(context) is not None

    def setup(self, context: Context) -> None:
        button = self.gizmos.new("GIZMO_GT_button_2d")
        button.target_set_operator("srwire.bring_into_view")
        button.icon = "VIEWZOOM"  # type: ignore[attr-defined]
        button.draw_options = {"BACKDROP"}  # type: ignore[attr-defined]
        button.color = (0.05, 0.05, 0.05)
        button.color_highlight = (0.4, 0.25, 0.05)
        button.alpha = button.alpha_highlight = 0.9
        button.scale_basis = 18

    def draw_prepare(self, context: Context) -> None:
        if lost := overlay.shown_notice(context):
            self.gizmos[0].matrix_basis = Matrix.Translation((*overlay.notice_place(context, lost), 0))
