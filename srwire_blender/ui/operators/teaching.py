"""Operators for the teaching tools, the looks and the examples."""

from typing import Annotated

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty
from bpy.types import Context, OperatorProperties

from ... import api, examples
from ...blender.narrowing import required
from ...properties.common import with_properties
from ...properties.object_enums import DIAGRAMS, GUIDES, DiagramKind, GuideKind
from ...tools.looks import Look
from ...tools.primitives import KINDS, PrimitiveKind
from ...tools.teaching import GhostKind
from ..selection import scene_in, select_only
from .base import ResultOperator, UndoableOperator, show_as_rendered


@with_properties
class AddPrimitive(UndoableOperator):
    """Add a source that is made for wires"""

    bl_idname = "srwire.add_primitive"
    bl_label = "Add srwire Primitive"

    kind: Annotated[PrimitiveKind, EnumProperty(name="Kind", items=[(kind, kind.title(), "") for kind in KINDS])]
    size: Annotated[float, FloatProperty(name="Size", subtype="DISTANCE", default=2, min=0.0001)]
    count: Annotated[
        int,
        IntProperty(name="Cells", description="Of a sphere, grid or lattice", default=6, min=1, max=500, soft_max=24),
    ]

    @classmethod
    def poll(cls, context: Context) -> bool:
        return context.mode == "OBJECT"

    def run(self, context: Context) -> None:
        location = scene_in(context).cursor.location[:]
        select_only(context, [api.add_primitive(self.kind, self.size, location, self.count)])


@with_properties
class AddGhost(ResultOperator):
    """Add a second, live view of the same object"""

    bl_idname = "srwire.add_ghost"
    bl_label = "Add Ghost"

    kind: Annotated[
        GhostKind,
        EnumProperty(
            name="Ghost",
            items=[
                ("REST", "At Rest", "Its rest shape, where it was modelled"),
                ("MEASURED", "As Measured", "Where it is now: contracted, with no light delay"),
                ("CORNERS", "Corners Only", "With straight edges, as a game engine would draw it"),
                ("TIME", "At Other Times", "As seen at later or earlier observation times"),
            ],
        ),
    ]
    step: Annotated[float, FloatProperty(name="Time Step", description="Between the observation times", default=2)]
    count: Annotated[int, IntProperty(name="Times", default=2, min=1, max=100, soft_max=10)]

    def draw(self, _context: Context) -> None:
        layout = required(self.layout)
        layout.use_property_split = True
        for name in ("kind", "step", "count") if self.kind == "TIME" else ("kind",):
            layout.prop(self, name)

    def run(self, context: Context) -> None:
        offsets = [self.step * (index + 1) for index in range(self.count)] if self.kind == "TIME" else [0.0]
        for offset in offsets:
            api.add_ghost(self.result(context), self.kind, offset).select_set(False)


@with_properties
class AddGuide(ResultOperator):
    """Add live construction lines. They are best seen from an outside view"""

    bl_idname = "srwire.add_guide"
    bl_label = "Add Guide"

    kind: Annotated[GuideKind, EnumProperty(name="Guide", items=GUIDES)]

    def run(self, context: Context) -> None:
        api.add_guide(self.result(context), self.kind)


@with_properties
class AddDiagram(UndoableOperator):
    """Add a live diagram to the camera's picture"""

    bl_idname = "srwire.add_diagram"
    bl_label = "Add Diagram"

    kind: Annotated[DiagramKind, EnumProperty(name="Diagram", items=DIAGRAMS)]

    def run(self, context: Context) -> None:
        select_only(context, [api.add_diagram(self.kind)])
        show_as_rendered(context.screen, through_camera=True)


class Follow(ResultOperator):
    """Keep the camera aimed at this object's apparent centre"""

    bl_idname = "srwire.follow"
    bl_label = "Follow with Camera"

    def run(self, context: Context) -> None:
        api.follow(self.result(context))


class OutsideView(ResultOperator):
    """Add a second camera that shows the photo-object from the side, with the observer and its light rays"""

    bl_idname = "srwire.outside_view"
    bl_label = "Outside View"

    def run(self, context: Context) -> None:
        api.add_outside_view(self.result(context))
        show_as_rendered(context.screen, through_camera=True)


@with_properties
class SetLook(UndoableOperator):
    """Set a plain background, line colour, depth cues and true colours. Your world stays in the file"""

    bl_idname = "srwire.set_look"
    bl_label = "Set Look"

    look: Annotated[Look, EnumProperty(name="Look", items=[("PAPER", "White Paper", ""), ("SLIDE", "Dark Slide", "")])]
    transparent: Annotated[bool, BoolProperty(name="Transparent Background")]

    def run(self, context: Context) -> None:
        api.set_look(self.look, self.transparent)
        show_as_rendered(context.screen)


@with_properties
class LoadExample(UndoableOperator):
    """Build an example in a new scene. The open scene stays"""

    bl_idname = "srwire.load_example"
    bl_label = "Load Example"
    bl_options = {"UNDO"}

    name: Annotated[str, EnumProperty(name="Example", items=[(name, name, "") for name in examples.NAMES])]

    @classmethod
    def description(cls, _context: Context, properties: OperatorProperties) -> str:
        return f"{examples.summary(properties.name)} Opens in a new scene"

    def run(self, context: Context) -> None:
        examples.load(self.name)
        show_as_rendered(context.screen, through_camera=True)
