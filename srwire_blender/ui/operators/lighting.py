"""Operators for the Doppler colour and the searchlight effect."""

from typing import Annotated

from bpy.props import EnumProperty
from bpy.types import Context, OperatorProperties

from ...properties.common import with_properties
from ...properties.scene import scene_settings
from ...tools.assists import effects
from ..selection import scene_in
from ..viewport.presenting import show_as_rendered
from .base import UndoableOperator

_EFFECTS = [
    ("doppler", "Doppler Colour", "Make what approaches bluer, and what recedes redder"),
    ("searchlight", "Searchlight", "Make what approaches brighter, and what recedes darker"),
]


@with_properties
class ToggleEffect(UndoableOperator):
    """Switch an effect on or off"""

    bl_idname = "srwire.toggle_effect"
    bl_label = "Switch Effect"
    bl_options = {"UNDO"}

    effect: Annotated[effects.Effect, EnumProperty(name="Effect", description="Which one", items=_EFFECTS)]

    @classmethod
    def description(cls, _context: Context, properties: OperatorProperties) -> str:
        text = next(text for name, _, text in _EFFECTS if name == properties.effect)
        return f"{text}. It starts weaker than it really is, if that would blind or black out the picture"

    def run(self, context: Context) -> None:
        scene = scene_in(context)
        on = not getattr(scene_settings(scene), self.effect)
        effects.switch_gently(scene, self.effect, on)
        if on:
            show_as_rendered(context.screen, scene)


class TrueEffect(UndoableOperator):
    """Show the effects at their real strength, with the exposure that a photographer would choose"""

    bl_idname = "srwire.true_effect"
    bl_label = "Show the True Effect"

    def run(self, context: Context) -> None:
        effects.show_true_effect(scene_in(context))
        self.report(
            {"INFO"}, f"Full strength, at an exposure of {scene_settings(scene_in(context)).exposure:+.1f} stops"
        )
