"""`Scene.srwire`: the clock, the observer and the look."""

import math
from typing import TYPE_CHECKING, Annotated, Literal

from bpy.props import CollectionProperty, FloatVectorProperty, IntProperty, StringProperty
from bpy.types import NodeTree, Object, PropertyGroup, Scene
from mathutils import Color, Vector

from .common import STEADY_NOTE, choice, color, factor, number, pointer, prop, switch, velocity, with_properties

if TYPE_CHECKING:
    from bpy.types import bpy_prop_array, bpy_prop_collection_idprop

TimeBase = Literal["SCENE", "OBSERVER"]
TIME_BASES: tuple[tuple[TimeBase, str, str], ...] = (
    ("SCENE", "Scene Time", "The timeline follows a clock at rest in the scene"),
    ("OBSERVER", "Observer's Time", "The timeline follows the moving observer's own watch: its proper time"),
)

HiddenLines = Literal["SHOW", "DASH", "HIDE"]
HIDDEN_LINES: tuple[tuple[HiddenLines, str, str], ...] = (
    ("SHOW", "Show", "Surfaces hide nothing"),
    ("DASH", "Dash", "Lines behind a surface are thin and dashed"),
    ("HIDE", "Hide", "Lines behind a surface are left out"),
)
SceneView = Literal["SEEN", "MEASURED"]
SCENE_VIEWS: tuple[tuple[SceneView, str, str], ...] = (
    ("SEEN", "Seen", "What a camera records: each point where it was when its light set off"),
    ("MEASURED", "Measured", "Where all points really are at one moment: length contraction, with no light delay"),
)

ConvertStyle = Literal["WIRE", "SOLID", "BOTH"]
CONVERT_STYLES: tuple[tuple[ConvertStyle, str, str], ...] = (
    ("WIRE", "Wire", "Show the edges as lines"),
    ("SOLID", "Solid", "Show the surfaces, with their materials"),
    ("BOTH", "Both", "Show the lines on the surfaces"),
)

FalseColor = Literal["NONE", "DOPPLER", "EMISSION_TIME"]
FALSE_COLORS: tuple[tuple[FalseColor, str, str], ...] = (
    ("NONE", "Off", "True colours"),
    ("DOPPLER", "Doppler Factor", "Colour by the frequency that is seen, divided by the one that was sent"),
    ("EMISSION_TIME", "Emission Time", "Colour by when the light left"),
)


@with_properties
class HiddenSource(PropertyGroup):
    """A source that srwire has hidden, and how to give it back."""

    object: Annotated[Object | None, pointer("Source")]
    sampler: Annotated[Object | None, pointer("Sampler")]
    #: The visibility flags that srwire changed, separated by spaces.
    changed: Annotated[str, StringProperty()]
    #: How many of the scene's view layers it has been hidden in.
    layers: Annotated[int, IntProperty()]


def _observer_speed(self: "SceneSettings") -> float:
    return self.observer_velocity.length


def _set_observer_speed(self: "SceneSettings", speed: float) -> None:
    heading = self.observer_velocity
    if not 0 < heading.length < math.inf:
        viewer = self.observer or getattr(self.id_data, "camera", None)
        heading = -viewer.matrix_world.col[2].xyz if viewer else Vector((0, 1, 0))
    self.observer_velocity = heading.normalized() * speed


@with_properties
class SceneSettings(PropertyGroup):
    format_version: Annotated[int, IntProperty(options={"HIDDEN"})]

    time: Annotated[float, number("Time", "When the picture is taken, as ct in scene units. The timeline adds to it")]
    follow_timeline: Annotated[bool, switch("Follow Timeline", "Let time pass as the animation plays", default=True)]
    light_speed: Annotated[
        float,
        number(
            "Light Speed",
            "How many scene units light travels in one second of the film. Raise it to play faster",
            soft_min=0.01,
            default=1,
        ),
    ]
    time_base: Annotated[TimeBase, choice("Timeline Runs On", "Whose time passes evenly in a film", items=TIME_BASES)]
    view: Annotated[SceneView, choice("View", "Whether light takes time to reach the camera", items=SCENE_VIEWS)]

    observer: Annotated[
        Object | None,
        pointer(
            "Observer",
            "Who does the seeing. Leave it empty for the active camera, or choose an object to watch from outside",
        ),
    ]
    observer_velocity: Annotated[
        Vector, velocity("Observer Velocity", f"The observer's β along X, Y and Z. {STEADY_NOTE}")
    ]
    #: Not stored: the length of `observer_velocity`.
    observer_speed: Annotated[
        float,
        number(
            "Observer's Speed",
            "How fast the observer moves, as a fraction of the speed of light. From rest it sets off straight ahead. "
            "It cannot be keyed: key Velocity in the Observer panel",
            subtype="FACTOR",
            min=0,
            soft_max=0.999,
            precision=3,
            options=set(),
            get=_observer_speed,
            set=_set_observer_speed,
        ),
    ]
    observer_travels: Annotated[
        bool,
        switch(
            "Flies Along",
            "Let the observer travel through the scenery as time passes. Otherwise it is always passing the same place",
        ),
    ]

    style: Annotated[
        ConvertStyle, choice("Convert To", "What Convert makes of an object", items=CONVERT_STYLES, options=set())
    ]
    viewport_detail: Annotated[
        float,
        factor(
            "Preview Detail", "Lower this to keep heavy scenes interactive. Renders always use full detail", min=0.01
        ),
    ]

    ink_color: Annotated[
        Color, color("Line Colour", "The colour of edges that have none of their own", default=(1.0, 0.35, 0.03))
    ]
    paper_color: Annotated[
        Color,
        color(
            "Paper", "The colour that far lines fade into, and the background of diagrams", default=(0.05, 0.05, 0.05)
        ),
    ]
    depth_cues: Annotated[bool, switch("Depth Cues", "Draw nearer lines thicker and stronger in colour")]
    depth_thickness: Annotated[
        float, factor("Thickness", "How much thicker the nearest lines are than the farthest", default=0.6)
    ]
    depth_fade: Annotated[float, factor("Fade", "How far the farthest lines fade into the paper colour", default=0.6)]
    hidden_lines: Annotated[
        HiddenLines, choice("Hidden Lines", "What becomes of lines behind a surface", items=HIDDEN_LINES)
    ]
    caption: Annotated[bool, switch("Caption", "Show β, γ and the time in the picture")]
    caption_text: Annotated[str, prop(StringProperty, "Title", "Words in front of the caption's figures")]
    caption_angle: Annotated[bool, switch("Terrell Angle", "Add arctan(βγ), by which a distant body appears turned")]

    doppler: Annotated[bool, switch("Doppler Colour", "Shift colours: bluer when approaching, redder when receding")]
    doppler_strength: Annotated[
        float, factor("Strength", "1 is the true effect. Less shifts the colours by the Doppler factor to this power")
    ]
    searchlight: Annotated[
        bool,
        switch(
            "Searchlight", "Brighten what approaches and dim what recedes, by the Doppler factor to the fourth power"
        ),
    ]
    searchlight_strength: Annotated[
        float, factor("Strength", "1 is the true effect. Less raises the change in brightness to this power")
    ]
    exposure: Annotated[
        float,
        number(
            "Exposure",
            "Brighten or darken all that Doppler Colour and Searchlight act on, in stops. Paper and captions stay",
            min=-60,
            max=60,
            soft_min=-20,
            soft_max=20,
        ),
    ]
    false_color: Annotated[
        FalseColor, choice("False Colour", "Paint everything by a number, and add a legend", items=FALSE_COLORS)
    ]
    false_color_range: Annotated[
        "bpy_prop_array[float]",
        prop(
            FloatVectorProperty, "Range", "The values at the two ends of the legend; equal values fit the scene", size=2
        ),
    ]
    ray_traced: Annotated[
        bool,
        switch(
            "Ray-Traced View",
            "True light, in Cycles: each surface is lit in its own rest frame, and shadows and lamps are delayed",
        ),
    ]

    # Bookkeeping
    #: Whether new objects go into collections of their own. The buttons switch it on.
    tidy: Annotated[bool, switch("Tidy", options={"HIDDEN"})]
    hidden_sources: Annotated["bpy_prop_collection_idprop[HiddenSource]", CollectionProperty(type=HiddenSource)]
    #: As JSON: those of Cycles' settings that the ray-traced view has changed, each with the artist's value.
    borrowed: Annotated[str, prop(StringProperty, "Borrowed Settings", options={"HIDDEN"})]
    ray_map: Annotated[NodeTree | None, pointer("Ray Map", type=NodeTree, options={"HIDDEN"})]


def scene_settings(scene: Scene) -> SceneSettings:
    """`scene.srwire`, with its type."""
    settings: SceneSettings = scene.srwire  # type: ignore[attr-defined]
    return settings
