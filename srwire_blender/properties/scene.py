"""`Scene.srwire`: the clock, the observer and the look."""

from typing import TYPE_CHECKING, Annotated, Literal

from bpy.props import CollectionProperty, FloatVectorProperty, IntProperty, StringProperty
from bpy.types import NodeTree, Object, PropertyGroup, Scene
from mathutils import Color, Vector

from .common import STEADY_NOTE, choice, color, factor, number, pointer, prop, switch, velocity, with_properties

if TYPE_CHECKING:
    from bpy.types import bpy_prop_array, bpy_prop_collection_idprop

TimeBase = Literal["SCENE", "OBSERVER"]
TIME_BASES: tuple[tuple[TimeBase, str, str], ...] = (
    ("SCENE", "Scene Time", "The clock gives the time of the scene's frame"),
    ("OBSERVER", "Observer's Time", "The clock gives the proper time of a moving observer"),
)

SceneView = Literal["SEEN", "MEASURED"]
SCENE_VIEWS: tuple[tuple[SceneView, str, str], ...] = (
    ("SEEN", "Seen", "Where the light left each point: what a camera records"),
    ("MEASURED", "Measured", "Where each point is at the observation time: length contraction only"),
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
    ("DOPPLER", "Doppler Factor", "Colour by seen ÷ emitted frequency"),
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


@with_properties
class SceneSettings(PropertyGroup):
    format_version: Annotated[int, IntProperty(options={"HIDDEN"})]

    time: Annotated[float, number("Time", "The observation time ct, in scene units. The timeline adds to it")]
    follow_timeline: Annotated[bool, switch("Follow Timeline", "Let time pass as the animation plays", default=True)]
    light_speed: Annotated[
        float,
        number("Light Speed", "Scene units that light travels in one second of animation", soft_min=0.01, default=1),
    ]
    time_base: Annotated[TimeBase, choice("Timeline Runs On", items=TIME_BASES)]
    view: Annotated[SceneView, choice("View", items=SCENE_VIEWS)]

    observer: Annotated[
        Object | None,
        pointer("Observer", f"Whose past light cone is used; empty means the active camera. {STEADY_NOTE}"),
    ]
    observer_velocity: Annotated[
        Vector, velocity("Observer Velocity", f"The observer's β at the moment of observation. {STEADY_NOTE}")
    ]
    observer_travels: Annotated[
        bool,
        switch(
            "Travel",
            "Let the observer's velocity carry it through the scenery as time passes, from where it stands at time 0",
        ),
    ]

    style: Annotated[ConvertStyle, choice("Convert To", items=CONVERT_STYLES, options=set())]
    viewport_detail: Annotated[
        float,
        factor(
            "Viewport Detail", "Lower this to keep heavy scenes interactive. Renders always use full detail", min=0.01
        ),
    ]

    ink_color: Annotated[
        Color, color("Ink", "The colour of edges that have none of their own", default=(1.0, 0.35, 0.03))
    ]
    paper_color: Annotated[
        Color,
        color("Paper", "The colour that far lines fade into, and the ground of figures", default=(0.05, 0.05, 0.05)),
    ]
    depth_cues: Annotated[bool, switch("Depth Cues", "Draw nearer lines thicker and stronger in colour")]
    depth_thickness: Annotated[
        float, factor("Thickness", "How much thicker the nearest lines are than the farthest", default=0.6)
    ]
    depth_fade: Annotated[float, factor("Fade", "How far the farthest lines fade into the paper colour", default=0.6)]
    caption: Annotated[bool, switch("Caption", "Show β, γ and the time in the picture")]
    caption_text: Annotated[str, prop(StringProperty, "Title", "Words in front of the caption's figures")]
    caption_angle: Annotated[bool, switch("Terrell Angle", "Add arctan(βγ), by which a distant body appears turned")]

    doppler: Annotated[bool, switch("Doppler Colour", "Shift colours: bluer when approaching, redder when receding")]
    doppler_strength: Annotated[
        float, factor("Strength", "The colour shift uses the Doppler factor to this power; 1 is the true effect")
    ]
    searchlight: Annotated[bool, switch("Searchlight", "Brighten what approaches and dim what recedes, by D⁴")]
    searchlight_strength: Annotated[
        float, factor("Strength", "The brightness uses D⁴ to this power; 1 is the true effect")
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
    false_color: Annotated[FalseColor, choice("False Colour", items=FALSE_COLORS)]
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
            "Leave the scenery undeformed and aberrate the camera's rays: exact shadows and reflections, in Cycles",
        ),
    ]

    # Bookkeeping
    hidden_sources: Annotated["bpy_prop_collection_idprop[HiddenSource]", CollectionProperty(type=HiddenSource)]
    ray_map: Annotated[NodeTree | None, pointer("Ray Map", type=NodeTree, options={"HIDDEN"})]


def scene_settings(scene: Scene) -> SceneSettings:
    """`scene.srwire`, with its type."""
    settings: SceneSettings = scene.srwire  # type: ignore[attr-defined]
    return settings
