"""Operators for the teaching tools, the looks and the examples."""

from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty

from .. import api, examples
from ..properties.object_enums import GUIDES
from ..tools.primitives import KINDS
from .base import ResultOperator, UndoableOperator, active_result, select_only, show_as_rendered


class AddPrimitive(UndoableOperator):
    """Add a source that is made for wires"""

    bl_idname = "srwire.add_primitive"
    bl_label = "Add srwire Primitive"

    kind: EnumProperty(name="Kind", items=[(kind, kind.title(), "") for kind in KINDS])
    size: FloatProperty(name="Size", subtype="DISTANCE", default=2, min=0.0001)
    count: IntProperty(name="Cells", description="Of a sphere, grid or lattice", default=6, min=1, max=500, soft_max=24)

    @classmethod
    def poll(cls, context: Any) -> bool:
        return context.mode == "OBJECT"

    def run(self, context: Any) -> None:
        select_only(context, [api.add_primitive(self.kind, self.size, context.scene.cursor.location, self.count)])


class AddGhost(ResultOperator):
    """Add a second, live view of the same object"""

    bl_idname = "srwire.add_ghost"
    bl_label = "Add Ghost"

    kind: EnumProperty(
        name="Ghost",
        items=[
            ("REST", "At Rest", "Its rest shape, where it was modelled"),
            ("MEASURED", "As Measured", "Where it is now: contracted, with no light delay"),
            ("CORNERS", "Corners Only", "With straight edges, as a game engine would draw it"),
            ("TIME", "At Other Times", "As seen at later or earlier observation times"),
        ],
    )
    step: FloatProperty(name="Time Step", description="Between the observation times", default=2)
    count: IntProperty(name="Times", default=2, min=1, max=100, soft_max=10)

    def draw(self, _context: Any) -> None:
        layout: Any = self.layout
        layout.use_property_split = True
        for name in ("kind", "step", "count") if self.kind == "TIME" else ("kind",):
            layout.prop(self, name)

    def run(self, context: Any) -> None:
        for later in [self.step * (index + 1) for index in range(self.count)] if self.kind == "TIME" else [0.0]:
            api.add_ghost(active_result(context), self.kind, later).select_set(False)


class AddGuide(ResultOperator):
    """Add live construction lines. They are best seen from an outside view"""

    bl_idname = "srwire.add_guide"
    bl_label = "Add Guide"

    kind: EnumProperty(name="Guide", items=GUIDES)

    def run(self, context: Any) -> None:
        api.add_guide(active_result(context), self.kind)


class AddDiagram(UndoableOperator):
    """Add a live diagram to the camera's picture"""

    bl_idname = "srwire.add_diagram"
    bl_label = "Add Diagram"

    kind: EnumProperty(
        name="Diagram",
        items=[
            ("MINKOWSKI", "Minkowski Diagram", "Worldlines, past light cones and emission events"),
            ("LENGTHS", "Length Chart", "A rod's apparent and measured length against β"),
        ],
    )

    def run(self, context: Any) -> None:
        select_only(context, [api.add_diagram(self.kind)])
        show_as_rendered(context.screen, through_camera=True)


class Follow(ResultOperator):
    """Keep the camera aimed at this object's apparent centre"""

    bl_idname = "srwire.follow"
    bl_label = "Follow with Camera"

    def run(self, context: Any) -> None:
        api.follow(active_result(context))


class OutsideView(ResultOperator):
    """Add a second camera that shows the photo-object from the side, with the observer and its light rays"""

    bl_idname = "srwire.outside_view"
    bl_label = "Outside View"

    def run(self, context: Any) -> None:
        api.add_outside_view(active_result(context))
        show_as_rendered(context.screen, through_camera=True)


class SetLook(UndoableOperator):
    """Set a plain background, line colour, depth cues and true colours. Your world stays in the file"""

    bl_idname = "srwire.set_look"
    bl_label = "Set Look"

    look: EnumProperty(name="Look", items=[("PAPER", "White Paper", ""), ("SLIDE", "Dark Slide", "")])
    transparent: BoolProperty(name="Transparent Background")

    def run(self, context: Any) -> None:
        api.set_look(self.look, self.transparent)
        show_as_rendered(context.screen)


class LoadExample(UndoableOperator):
    """Build an example in a new scene. The open scene stays"""

    bl_idname = "srwire.load_example"
    bl_label = "Load Example"
    bl_options = {"UNDO"}

    name: EnumProperty(name="Example", items=[(name, name, "") for name in examples.NAMES])

    @classmethod
    def description(cls, _context: Any, properties: Any) -> str:
        return f"{examples.summary(properties.name)} Opens in a new scene"

    def run(self, context: Any) -> None:
        examples.load(self.name)
        show_as_rendered(context.screen, through_camera=True)
