"""`Object.srwire`: rest frames, results and helpers."""

import math
from typing import TYPE_CHECKING, Annotated

from bpy.props import (
    BoolProperty,
    CollectionProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Collection, Context, Mesh, Object, PropertyGroup
from mathutils import Color, Matrix, Vector

from . import object_enums as enums
from .common import (
    STEADY_NOTE,
    choice,
    color,
    count,
    hidden,
    number,
    pointer,
    prop,
    switch,
    tag,
    velocity,
    with_properties,
)
from .moves import MoveRecord

if TYPE_CHECKING:
    from bpy.types import bpy_prop_array, bpy_prop_collection_idprop

#: Owners whose velocity is being mirrored, so that the two forms do not chase each other.
_mirroring: set[int] = set()


def _mirror(self: "ObjectSettings", context: Context, **values: float | Vector) -> None:
    tag(self, context)
    if self.as_pointer() in _mirroring:
        return
    _mirroring.add(self.as_pointer())
    try:
        for name, value in values.items():
            setattr(self, name, value)
    finally:
        _mirroring.discard(self.as_pointer())


def _components_changed(self: "ObjectSettings", context: Context) -> None:
    speed = self.velocity.length
    direction = self.velocity.normalized() if 0 < speed < math.inf else self.direction
    _mirror(self, context, speed=speed, direction=direction)


def _speed_changed(self: "ObjectSettings", context: Context) -> None:
    _mirror(self, context, velocity=self.direction.normalized() * self.speed)


def _count_changed(self: "ObjectSettings", _context: Context) -> None:
    self.automatic = False


def _angle_changed(self: "ObjectSettings", _context: Context) -> None:
    self.fit_angle = False


def _color_changed(self: "ObjectSettings", _context: Context) -> None:
    self.use_color = True


def _rest_frame_chosen(self: "ObjectSettings", context: Context) -> None:
    tag(self, context)
    self.came_along, self.chose_no_rest_frame = False, self.rest_frame is None


def _placement_changed(self: "ObjectSettings", context: Context) -> None:
    tag(self, context)
    if isinstance(self.id_data, Object) and self.role == "FIGURE":
        self.id_data.matrix_basis = Matrix.Identity(4)


def _is_rest_frame(_self: "ObjectSettings", obj: Object) -> bool:
    return object_settings(obj).role == "REST_FRAME"


def _is_result(_self: "ObjectSettings", obj: Object) -> bool:
    return object_settings(obj).role in enums.RESULTS


@with_properties
class SourceLink(PropertyGroup):
    object: Annotated[Object | None, pointer("Source")]
    moves: Annotated[MoveRecord, hidden(PointerProperty, type=MoveRecord)]


@with_properties
class ObjectSettings(PropertyGroup):
    format_version: Annotated[int, IntProperty(options={"HIDDEN"})]
    role: Annotated[enums.Role, choice("Role", items=enums.ROLES, options={"HIDDEN"})]

    moves: Annotated[MoveRecord, hidden(PointerProperty, type=MoveRecord)]

    # Rest frames
    velocity: Annotated[
        Vector,
        velocity(
            "Velocity", f"β along X, Y and Z, where 1 is the speed of light. {STEADY_NOTE}", update=_components_changed
        ),
    ]
    speed: Annotated[
        float,
        number(
            "Speed",
            f"β: how fast it moves, as a fraction of the speed of light. {STEADY_NOTE}",
            subtype="FACTOR",
            soft_min=0,
            soft_max=0.999,
            precision=3,
            update=_speed_changed,
        ),
    ]
    direction: Annotated[
        Vector,
        prop(
            FloatVectorProperty,
            "Direction",
            "Which way it moves. The length does not matter",
            subtype="XYZ",
            default=(1, 0, 0),
            update=_speed_changed,
        ),
    ]
    velocity_mode: Annotated[
        enums.VelocityMode, choice("Edit As", "How to enter the velocity", items=enums.VELOCITY_MODES, options=set())
    ]
    sync_time: Annotated[
        float,
        number("Passes At", "The time ct at which it really is where you modelled it. The camera sees that later"),
    ]
    spin: Annotated[
        Vector,
        prop(
            FloatVectorProperty,
            "Spin",
            "Steady turning about this Empty, along each axis. At 0.5, a point 1 unit from the axis moves at 0.5c",
            subtype="XYZ",
            step=1,
            precision=3,
        ),
    ]
    roll: Annotated[
        bool, switch("Roll", "Turn like a wheel on a road, at the rate that goes with the speed, instead of by Spin")
    ]

    #: On a library override, which cannot keep custom properties of its own: its recorded path, as JSON.
    override_path: Annotated[str, prop(StringProperty, "Overridden Path", options={"HIDDEN"})]

    # Results
    source: Annotated[Object | None, pointer("Source", "The object whose shape this shows")]
    extra_sources: Annotated[
        "bpy_prop_collection_idprop[SourceLink]", CollectionProperty(type=SourceLink, override={"LIBRARY_OVERRIDABLE"})
    ]
    rest_frame: Annotated[
        Object | None,
        pointer("Rest Frame", "The rest frame this moves with", poll=_is_rest_frame, update=_rest_frame_chosen),
    ]
    #: Of a lamp: that it got its rest frame along with its parent or its scenery, and not by choice.
    came_along: Annotated[bool, hidden(BoolProperty)]
    #: Of a lamp: that the artist has taken its rest frame away.
    chose_no_rest_frame: Annotated[bool, hidden(BoolProperty)]
    #: Of a rest frame: that Convert Remaining Scenery made it. Lamps that are added later join it.
    takes_new_lamps: Annotated[bool, hidden(BoolProperty)]
    #: Where the rest frame stood, and how it was turned, when this joined it.
    anchor: Annotated["bpy_prop_array[float]", prop(FloatVectorProperty, "Anchor", options={"HIDDEN"})]
    anchor_rotation: Annotated[
        "bpy_prop_array[float]",
        prop(FloatVectorProperty, "Anchor Rotation", size=4, default=(1, 0, 0, 0), options={"HIDDEN"}),
    ]
    anchored_to: Annotated[Object | None, pointer("Anchored To", options={"HIDDEN"})]
    #: Its value means nothing. It carries the driver that makes a result depend on hidden objects.
    watch: Annotated[float, FloatProperty(options={"HIDDEN", "ANIMATABLE"})]
    #: What it instances.
    parts: Annotated[Collection | None, pointer("Parts", type=Collection, options={"HIDDEN"})]
    automatic: Annotated[
        bool,
        switch(
            "Auto Detail", "Add points wherever the shape bends in the picture, so that it looks smooth", default=True
        ),
    ]
    segments: Annotated[
        int,
        count(
            "Segments",
            "Into how many straight pieces each edge is cut",
            min=1,
            soft_max=128,
            default=16,
            update=_count_changed,
        ),
    ]
    subdivisions: Annotated[
        int,
        count(
            "Subdivisions",
            "How often the sides of each face are halved",
            min=0,
            soft_max=7,
            default=3,
            update=_count_changed,
        ),
    ]
    view: Annotated[enums.ResultView, choice("Show", "Which picture of the object this is", items=enums.RESULT_VIEWS)]
    time_offset: Annotated[float, number("Time Offset", "Show this object at a later or earlier observation time")]
    write_attributes: Annotated[
        bool,
        switch("Write Attributes", "Store doppler, emission_time and proper_time on the points, for your own nodes"),
    ]

    # Wires
    thickness: Annotated[
        float,
        number("Thickness", "The lines' diameter", subtype="DISTANCE", min=0, default=0.02, step=0.1, precision=4),
    ]
    use_color: Annotated[
        bool, switch("Own Colour", "Use this colour instead of the source's colours or the scene's Line Colour")
    ]
    color: Annotated[
        Color,
        color(
            "Colour",
            "The colour of all edges that were not coloured one by one",
            default=(1.0, 0.35, 0.03),
            update=_color_changed,
        ),
    ]
    use_edge_colors: Annotated[
        bool,
        switch(
            "Coloured Edges",
            "Let edges that were coloured one by one stand out from the wire's own colour",
            default=True,
        ),
    ]
    keep_contrast: Annotated[
        bool, switch("Keep Contrast", "Darken or lighten those of the source's colours that would vanish on the paper")
    ]
    edges: Annotated[enums.EdgeChoice, choice("Edges", "Which edges of the source to draw", items=enums.EDGE_CHOICES)]
    fit_angle: Annotated[
        bool, switch("Fit Angle", "Use 30°, or less on a smooth, dense model that has few creases", default=True)
    ]
    feature_angle: Annotated[
        float,
        number(
            "Angle",
            "Keep edges whose faces meet at more than this angle",
            subtype="ANGLE",
            min=0,
            max=math.pi,
            default=math.radians(30),
            update=_angle_changed,
        ),
    ]
    use_sharp: Annotated[bool, switch("Sharp", "Keep edges marked sharp", default=True)]
    use_seams: Annotated[bool, switch("Seams", "Keep edges marked as seams", default=True)]
    use_boundaries: Annotated[bool, switch("Boundaries", "Keep edges with only one face", default=True)]

    # Sources
    #: While srwire keeps it hidden: "hidden", and the flags that it has changed for that. A copy inherits this.
    hidden_as: Annotated[str, hidden(StringProperty)]
    #: A mesh outside the scene that holds the source's recorded shape.
    shape_recording: Annotated[Mesh | None, pointer("Recorded Shape", type=Mesh, options={"HIDDEN"})]
    loop_shape: Annotated[
        bool, switch("Loop", "Repeat the recorded frames for ever. Otherwise the first and last shapes are held")
    ]

    # Clocks
    clock_period: Annotated[
        float, number("Period", "How long one turn of the hand takes, in the clock's own (proper) time", min=0)
    ]

    # Helpers
    target: Annotated[Object | None, pointer("Target", "The wire or solid that this follows", poll=_is_result)]
    guide: Annotated[enums.GuideKind, choice("Guide", "What the lines show", items=enums.GUIDES)]
    ray_count: Annotated[int, count("Rays", "How many light rays to draw", min=1, max=10000, soft_max=50, default=9)]
    figure: Annotated[enums.FigureKind, choice("Figure", items=enums.FIGURES, options={"HIDDEN"})]
    placement: Annotated[
        enums.Placement,
        choice(
            "Place",
            "The part of the picture that it covers. Move and scale it from there",
            items=enums.PLACEMENTS,
            update=_placement_changed,
        ),
    ]
    span: Annotated[
        float, number("Time Span", "How far the time axis reaches up and down from its middle. 0 fits the scene", min=0)
    ]
    centre_time: Annotated[float, number("Centre Time", "The time in the middle of the axis, when Time Span is set")]
    second_observer: Annotated[
        Object | None, pointer("Second Observer", "An object whose past light cones are drawn as well")
    ]


def object_settings(obj: Object) -> ObjectSettings:
    """`obj.srwire`, with its type."""
    settings: ObjectSettings = obj.srwire  # type: ignore[attr-defined]
    return settings
