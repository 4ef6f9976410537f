"""The Keyframes sections: which values cannot be keyed, and checkboxes for those that have only a button."""

from bpy.types import Context, UILayout

from ...blender.narrowing import properties_of
from ...properties.object import ObjectSettings
from ...properties.scene import SceneSettings
from .layouts import paragraph


def unkeyable_names() -> list[str]:
    """The labels of the settings that the interface shows and that Blender cannot animate."""
    groups = (SceneSettings, ObjectSettings)
    own = (prop for group in groups for prop in properties_of(group) if prop.identifier in group.__annotations__)
    shown = (prop for prop in own if prop.description and not prop.is_hidden)
    return [prop.name for prop in shown if not prop.is_animatable]


def keyframes_note(layout: UILayout, context: Context) -> None:
    header, body = layout.panel("srwire_keyframes", default_closed=True)
    header.label(text="Keyframes")
    if body:
        paragraph(body, context, f"Every value can be keyed or driven, except {', '.join(unkeyable_names())}.", "INFO")


def keyable_effects(layout: UILayout, props: SceneSettings) -> None:
    """Checkboxes for Doppler Colour and Searchlight. Their buttons are operators, which cannot be keyed."""
    header, body = layout.panel("srwire_keyed_effects", default_closed=True)
    header.label(text="Keyframes")
    if body:
        body.use_property_decorate = True
        body.prop(props, "doppler")
        body.prop(props, "searchlight")
