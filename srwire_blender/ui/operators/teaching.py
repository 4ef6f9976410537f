"""Operators for the teaching tools, the looks and the examples."""

from typing import TYPE_CHECKING, Annotated

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import Context, Event, OperatorProperties

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import OperatorReturnItems

from ... import api, examples
from ...blender.narrowing import required
from ...properties.common import with_properties
from ...properties.object_enums import DIAGRAMS, GUIDES, DiagramKind, GuideKind
from ...store.roles import role_of
from ...tools.assists import corners, marks
from ...tools.looks import Look
from ...tools.primitives import KINDS, PrimitiveKind
from ...tools.teaching import GhostKind
from ..selection import active_result, scene_in, select_only
from ..viewport.presenting import present, show_as_rendered, viewports_in
from .base import SubjectOperator, UndoableOperator


@with_properties
class AddPrimitive(UndoableOperator):
    """Add a simple shape that makes a good wire"""

    bl_idname = "srwire.add_primitive"
    bl_label = "Add srwire Primitive"

    kind: Annotated[
        PrimitiveKind,
        EnumProperty(name="Kind", description="The shape", items=[(kind, kind.title(), "") for kind in KINDS]),
    ]
    size: Annotated[
        float, FloatProperty(name="Size", description="From side to side", subtype="DISTANCE", default=2, min=0.0001)
    ]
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
class AddGhost(SubjectOperator):
    """Add a second, live picture of the same object, to compare it with"""

    bl_idname = "srwire.add_ghost"
    bl_label = "Add Ghost"

    kind: Annotated[
        GhostKind,
        EnumProperty(
            name="Ghost",
            description="How it shows the object",
            items=[
                ("REST", "At Rest", "Its rest shape, where it was modelled"),
                ("MEASURED", "As Measured", "Where it is now: contracted, with no light delay"),
                ("CORNERS", "Corners Only", "With straight edges, as a game engine would draw it"),
                ("TIME", "At Other Times", "As seen at later or earlier observation times"),
            ],
        ),
    ]
    step: Annotated[float, FloatProperty(name="Time Step", description="Between the observation times", default=2)]
    count: Annotated[
        int, IntProperty(name="Times", description="How many ghosts", default=2, min=1, max=100, soft_max=10)
    ]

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
class AddGuide(SubjectOperator):
    """Add live construction lines. They are best seen from an outside view"""

    bl_idname = "srwire.add_guide"
    bl_label = "Add Guide"

    kind: Annotated[GuideKind, EnumProperty(name="Guide", description="What the lines show", items=GUIDES)]

    def run(self, context: Context) -> None:
        api.add_guide(self.result(context), self.kind)


@with_properties
class AddDiagram(UndoableOperator):
    """Add a live diagram in a free corner of the picture. Move it with G and scale it with S"""

    bl_idname = "srwire.add_diagram"
    bl_label = "Add Diagram"
    adds_objects = True

    kind: Annotated[DiagramKind, EnumProperty(name="Diagram", description="What it shows", items=DIAGRAMS)]

    def run(self, context: Context) -> None:
        diagram = api.add_diagram(self.kind)
        corners.move_to_free_corner(diagram)
        select_only(context, [diagram])
        show_as_rendered(context.screen, scene_in(context), through_camera=True)


@with_properties
class SetLook(UndoableOperator):
    """Set a plain background, line colour, depth cues and true colours. Your world stays in the file"""

    bl_idname = "srwire.set_look"
    bl_label = "Set Look"

    look: Annotated[
        Look,
        EnumProperty(
            name="Look",
            description="The background",
            items=[
                ("PAPER", "White Paper", "Dark lines on white"),
                ("SLIDE", "Dark Slide", "Light lines on a dark ground"),
            ],
        ),
    ]
    transparent: Annotated[
        bool, BoolProperty(name="Transparent Background", description="Leave the background out of pictures")
    ]

    def run(self, context: Context) -> None:
        api.set_look(self.look, self.transparent)
        show_as_rendered(context.screen, scene_in(context))


@with_properties
class LoadExample(UndoableOperator):
    """Build an example in a new scene. The open scene stays"""

    bl_idname = "srwire.load_example"
    bl_label = "Load Example"
    bl_options = {"UNDO"}

    name: Annotated[
        str, EnumProperty(name="Example", description="Which one", items=[(name, name, "") for name in examples.NAMES])
    ]

    @classmethod
    def description(cls, _context: Context, properties: OperatorProperties) -> str:
        return f"{examples.summary(properties.name)} Opens in a new scene"

    def run(self, context: Context) -> None:
        scene = examples.load(self.name)
        for area in viewports_in(context.screen):
            present(required(context.screen), area, scene, anew=True)


class MoveToCorner(UndoableOperator):
    """Move the diagram to the corner where it covers least"""

    bl_idname = "srwire.move_to_corner"
    bl_label = "Move to a Free Corner"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return context.object is not None and role_of(context.object) == "FIGURE"

    def run(self, context: Context) -> None:
        corners.move_to_free_corner(required(context.object))


class AddingMark(UndoableOperator):
    adds_objects = True

    @classmethod
    def poll(cls, context: Context) -> bool:
        return context.mode == "OBJECT"

    def add(self, context: Context, text: str | None) -> None:
        result = active_result(context) if context.selected_objects else None
        select_only(context, [marks.add_mark(scene_in(context), text, result)])


@with_properties
class AddLabel(AddingMark):
    """Add words that move along with the selected wire or solid, or else stand at the 3D cursor"""

    bl_idname = "srwire.add_label"
    bl_label = "Add Label"
    bl_property = "text"

    text: Annotated[str, StringProperty(name="Text", description="What the label says", default="Label")]

    def invoke(self, context: Context, event: Event) -> set["OperatorReturnItems"]:
        return required(context.window_manager).invoke_props_dialog(self)

    def run(self, context: Context) -> None:
        self.add(context, self.text)


class AddDot(AddingMark):
    """Mark the middle of the selected wire or solid as it moves, or else the 3D cursor"""

    bl_idname = "srwire.add_dot"
    bl_label = "Add Dot"

    def run(self, context: Context) -> None:
        self.add(context, None)
