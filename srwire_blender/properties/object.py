"""`Object.srwire`: rest frames, results and helpers."""

import math
from typing import Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, FloatProperty, FloatVectorProperty, IntProperty, StringProperty

from .common import STEADY_NOTE, choice, color, pointer, prop, settings, tag, velocity

RESULTS = ("WIRE", "SOLID")
GUIDES = (
    ("RAYS", "Light Rays", "Lines from emission points to the observer"),
    (
        "CURVATURE",
        "Osculating Circle",
        "A rod's circle of curvature, tangent and normal at its apex, and its asymptotes",
    ),
    ("SILHOUETTE", "Silhouette", "The lines of sight that touch a sphere, beside those for a sphere at rest"),
)
#: Owners whose velocity is being mirrored, so that the two forms do not chase each other.
_mirroring: set[int] = set()


def _mirror(self: Any, context: bpy.types.Context, **values: Any) -> None:
    tag(self, context)
    if self.as_pointer() in _mirroring:
        return
    _mirroring.add(self.as_pointer())
    try:
        for name, value in values.items():
            setattr(self, name, value)
    finally:
        _mirroring.discard(self.as_pointer())


def _components_changed(self: Any, context: bpy.types.Context) -> None:
    speed = self.velocity.length
    direction = self.velocity.normalized() if 0 < speed < math.inf else self.direction
    _mirror(self, context, speed=speed, direction=direction)


def _speed_changed(self: Any, context: bpy.types.Context) -> None:
    _mirror(self, context, velocity=self.direction.normalized() * self.speed)


def _count_changed(self: Any, _context: bpy.types.Context) -> None:
    self.automatic = False


def _angle_changed(self: Any, _context: bpy.types.Context) -> None:
    self.fit_angle = False


def _color_changed(self: Any, _context: bpy.types.Context) -> None:
    self.use_color = True


def _is_rest_frame(_self: Any, obj: bpy.types.Object) -> bool:
    return settings(obj).role == "REST_FRAME"


def _is_result(_self: Any, obj: bpy.types.Object) -> bool:
    return settings(obj).role in RESULTS


class SourceLink(bpy.types.PropertyGroup):
    object: pointer("Source")


class ObjectSettings(bpy.types.PropertyGroup):
    format_version: IntProperty(options={"HIDDEN"})
    role: choice(
        "Role",
        ("NONE", "None", "An ordinary object"),
        ("REST_FRAME", "Rest Frame", "Carries a motion"),
        ("WIRE", "Wire", "A source's edges at their apparent positions"),
        ("SOLID", "Solid", "A source's surfaces at their apparent positions"),
        ("TRACKER", "Tracker", "Stands at a result's apparent centre"),
        ("GUIDE", "Guide", "Construction lines for a result"),
        ("FIGURE", "Figure", "A drawing in front of the camera"),
        ("PORTAL", "Portal", "Aberrates the camera's rays"),
        ("MARK", "Mark", "A label or a dot: not part of the scenery"),
        ("SAMPLER", "Sampler", "Turns a source's instances into one mesh"),
        options={"HIDDEN"},
    )

    # Rest frames
    velocity: velocity("Velocity", f"β, as a fraction of the speed of light. {STEADY_NOTE}", update=_components_changed)
    speed: prop(
        FloatProperty,
        "Speed",
        f"|β|, as a fraction of the speed of light. {STEADY_NOTE}",
        subtype="FACTOR",
        soft_min=0,
        soft_max=0.999,
        precision=3,
        update=_speed_changed,
    )
    direction: prop(
        FloatVectorProperty,
        "Direction",
        f"Where the rest frame heads; the length does not matter. {STEADY_NOTE}",
        subtype="XYZ",
        default=(1, 0, 0),
        update=_speed_changed,
    )
    velocity_mode: choice(
        "Edit As",
        ("SPEED", "Speed", "Edit the velocity as a speed and a direction"),
        ("COMPONENTS", "Components", "Edit the velocity along X, Y and Z"),
        options=set(),
    )
    sync_time: prop(FloatProperty, "Sync Time", "The time at which the rest frame's origin passes this Empty")
    spin: prop(
        FloatVectorProperty,
        "Spin",
        "Steady turning about the rest frame's origin, in radians per unit of its own time",
        subtype="XYZ",
        step=1,
        precision=3,
    )

    #: On a library override, which cannot keep custom properties of its own: its recorded path, as JSON.
    override_path: prop(StringProperty, "Overridden Path", options={"HIDDEN"})

    # Results
    source: pointer("Source", "The object whose shape this shows")
    extra_sources: CollectionProperty(type=SourceLink, override={"LIBRARY_OVERRIDABLE"})
    rest_frame: pointer("Rest Frame", "The rest frame this moves with", poll=_is_rest_frame)
    #: Where the rest frame stood, and how it was turned, when this joined it.
    anchor: prop(FloatVectorProperty, "Anchor", options={"HIDDEN"})
    anchor_rotation: prop(FloatVectorProperty, "Anchor Rotation", size=4, default=(1, 0, 0, 0), options={"HIDDEN"})
    anchored_to: pointer("Anchored To", options={"HIDDEN"})
    watch: FloatProperty(options={"HIDDEN", "ANIMATABLE"})
    automatic: prop(BoolProperty, "Automatic", "Spend points where the shape bends in the picture", default=True)
    segments: prop(
        IntProperty, "Segments", "Pieces for each edge", min=1, soft_max=128, default=16, update=_count_changed
    )
    subdivisions: prop(
        IntProperty,
        "Subdivisions",
        "How often each side is halved",
        min=0,
        soft_max=7,
        default=3,
        update=_count_changed,
    )
    view: choice(
        "Show",
        ("SCENE", "As the Scene", "Follow the scene's Seen / Measured switch"),
        ("MEASURED", "Measured", "Where the points are at the observation time"),
        ("REST", "At Rest", "The rest shape, where it was modelled"),
    )
    time_offset: prop(FloatProperty, "Time Offset", "Show this object at a later or earlier observation time")
    write_attributes: prop(
        BoolProperty, "Write Attributes", "Always store doppler, emission_time and proper_time on the points"
    )

    # Wires
    thickness: prop(
        FloatProperty,
        "Thickness",
        "The lines' diameter",
        subtype="DISTANCE",
        min=0,
        default=0.02,
        step=0.1,
        precision=4,
    )
    use_color: prop(BoolProperty, "Own Colour", "Use this colour instead of the source's colours or the scene's ink")
    color: color(
        "Colour", "The colour of all edges that were not coloured one by one", (1.0, 0.35, 0.03), update=_color_changed
    )
    use_edge_colors: prop(
        BoolProperty,
        "Coloured Edges",
        "Let edges that were coloured one by one stand out from the wire's own colour",
        default=True,
    )
    keep_contrast: prop(
        BoolProperty, "Keep Contrast", "Darken or lighten those of the source's colours that would vanish on the paper"
    )
    edges: choice(
        "Edges",
        ("ALL", "All", "Every edge"),
        ("FEATURE", "Features", "Only creases, marked edges, boundaries and loose edges"),
    )
    fit_angle: prop(
        BoolProperty, "Fit Angle", "Use 30°, or less on a smooth, dense model that has few creases", default=True
    )
    feature_angle: prop(
        FloatProperty,
        "Angle",
        "Keep edges whose faces meet at more than this angle",
        subtype="ANGLE",
        min=0,
        max=math.pi,
        default=math.radians(30),
        update=_angle_changed,
    )
    use_sharp: prop(BoolProperty, "Sharp", "Keep edges marked sharp", default=True)
    use_seams: prop(BoolProperty, "Seams", "Keep edges marked as seams", default=True)
    use_boundaries: prop(BoolProperty, "Boundaries", "Keep edges with only one face", default=True)

    # Clocks
    clock_period: prop(FloatProperty, "Period", "Proper time for one turn of the clock's hand", min=0)

    # Helpers
    target: pointer("Target", "The wire or solid that this follows", poll=_is_result)
    guide: choice("Guide", *GUIDES)
    ray_count: prop(IntProperty, "Rays", "How many light rays to draw", min=1, max=10000, soft_max=50, default=9)
    figure: choice(
        "Figure",
        ("CAPTION", "Caption", "β, γ and time"),
        ("LEGEND", "Legend", "The false-colour scale"),
        ("MINKOWSKI", "Minkowski Diagram", "Worldlines, past light cones and emission events"),
        ("LENGTHS", "Length Chart", "A rod's apparent and measured length against β"),
        options={"HIDDEN"},
    )
    placement: choice(
        "Place",
        ("FULL", "Whole Picture", "Cover the picture"),
        ("LEFT", "Left Half", "Cover the left half"),
        ("RIGHT", "Right Half", "Cover the right half"),
        ("INSET", "Inset", "A small panel at the top right"),
    )
    span: prop(FloatProperty, "Span", "Half the height of the time axis; 0 fits the scene", min=0)
    centre_time: prop(FloatProperty, "Centre Time", "The time in the middle of the axis, when Span is set")
    second_observer: pointer("Second Observer", "An object whose past light cones are drawn as well")
