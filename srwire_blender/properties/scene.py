"""`Scene.srwire`: the clock, the observer and the look."""

import bpy
from bpy.props import BoolProperty, CollectionProperty, FloatProperty, FloatVectorProperty, IntProperty, StringProperty

from .common import STEADY_NOTE, choice, color, pointer, prop, strength, velocity


class HiddenSource(bpy.types.PropertyGroup):
    """A source that srwire has hidden, and how to give it back."""

    object: pointer("Source")
    sampler: pointer("Sampler")
    #: The visibility flags that srwire changed, separated by spaces.
    changed: StringProperty()
    #: How many of the scene's view layers it has been hidden in.
    layers: IntProperty()


class SceneSettings(bpy.types.PropertyGroup):
    format_version: IntProperty(options={"HIDDEN"})

    time: prop(FloatProperty, "Time", "The observation time ct, in scene units. The timeline adds to it")
    follow_timeline: prop(BoolProperty, "Follow Timeline", "Let time pass as the animation plays", default=True)
    light_speed: prop(
        FloatProperty,
        "Light Speed",
        "Scene units that light travels in one second of animation",
        soft_min=0.01,
        default=1,
    )
    time_base: choice(
        "Timeline Runs On",
        ("SCENE", "Scene Time", "The clock gives the time of the scene's frame"),
        ("OBSERVER", "Observer's Time", "The clock gives the proper time of a moving observer"),
    )
    view: choice(
        "View",
        ("SEEN", "Seen", "Where the light left each point: what a camera records"),
        ("MEASURED", "Measured", "Where each point is at the observation time: length contraction only"),
    )

    observer: pointer("Observer", f"Whose past light cone is used; empty means the active camera. {STEADY_NOTE}")
    observer_velocity: velocity("Observer Velocity", f"The observer's β at the moment of observation. {STEADY_NOTE}")
    observer_travels: prop(
        BoolProperty,
        "Travel",
        "Let the observer's velocity carry it through the scenery as time passes, from where it stands at time 0",
    )

    style: choice(
        "Convert To",
        ("WIRE", "Wire", "Show the edges as lines"),
        ("SOLID", "Solid", "Show the surfaces, with their materials"),
        ("BOTH", "Both", "Show the lines on the surfaces"),
        options=set(),
    )
    viewport_detail: prop(
        FloatProperty,
        "Viewport Detail",
        "Lower this to keep heavy scenes interactive. Renders always use full detail",
        subtype="FACTOR",
        min=0.01,
        max=1,
        default=1,
    )

    ink_color: color("Ink", "The colour of edges that have none of their own", (1.0, 0.35, 0.03))
    paper_color: color("Paper", "The colour that far lines fade into, and the ground of figures", (0.05, 0.05, 0.05))
    depth_cues: prop(BoolProperty, "Depth Cues", "Draw nearer lines thicker and stronger in colour")
    depth_thickness: strength("How much thicker the nearest lines are than the farthest", 0.6, "Thickness")
    depth_fade: strength("How far the farthest lines fade into the paper colour", 0.6, "Fade")
    caption: prop(BoolProperty, "Caption", "Show β, γ and the time in the picture")
    caption_text: prop(StringProperty, "Title", "Words in front of the caption's figures")
    caption_angle: prop(BoolProperty, "Terrell Angle", "Add arctan(βγ), by which a distant body appears turned")

    doppler: prop(BoolProperty, "Doppler Colour", "Shift colours: bluer when approaching, redder when receding")
    doppler_strength: strength("The colour shift uses the Doppler factor to this power; 1 is the true effect")
    searchlight: prop(BoolProperty, "Searchlight", "Brighten what approaches and dim what recedes, by D⁴")
    searchlight_strength: strength("The brightness uses D⁴ to this power; 1 is the true effect")
    false_color: choice(
        "False Colour",
        ("NONE", "Off", "True colours"),
        ("DOPPLER", "Doppler Factor", "Colour by seen ÷ emitted frequency"),
        ("EMISSION_TIME", "Emission Time", "Colour by when the light left"),
    )
    false_color_range: prop(
        FloatVectorProperty, "Range", "The values at the two ends of the legend; equal values fit the scene", size=2
    )
    ray_traced: prop(
        BoolProperty,
        "Ray-Traced View",
        "Leave the scenery undeformed and aberrate the camera's rays: exact shadows and reflections, in Cycles",
    )

    # Bookkeeping
    hidden_sources: CollectionProperty(type=HiddenSource)
    ray_map: pointer("Ray Map", type=bpy.types.NodeTree, options={"HIDDEN"})
