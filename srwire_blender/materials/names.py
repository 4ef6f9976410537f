"""The attributes through which results talk to their materials."""

#: Public: in the order of `Appearance.details`.
DETAILS = ("doppler", "emission_time", "proper_time")
#: The finished colour of a wire's point, a figure or a false-colour solid.
COLOR = "srwire_color"
#: ln D for the colour shift and ln of the brightness, strengths included. Missing means no effect.
LOG_SHIFT, LOG_GAIN = "srwire_log_shift", "srwire_log_gain"
#: Texture coordinates of the source, which move with the surface.
GENERATED, OBJECT, POSITION = "srwire_generated", "srwire_object", "srwire_position"
#: The same for the normal in object space, and for Random Per Island.
NORMAL, ISLAND = "srwire_normal", "srwire_island"
#: Where a point stands in its object before the shader displaces it.
SHOWN = "srwire_shown"
#: Of an instance: the rows of the affine map from its own coordinates to `POSITION`.
POSITION_ROWS = ("srwire_position_x", "srwire_position_y", "srwire_position_z")
#: Custom properties of objects, 0 or 1: it shows `COLOR` unlit, it is the portal, its camera is a stereo pair.
UNLIT, PORTAL, STEREO = "srwire_unlit", "srwire_portal", "srwire_stereo"


#: Custom properties of a wire whose material works out its effects: the plane whose distance is the share of paper,
#: the most that this share is with the powers of D, and the square root of the paper's colour.
FADE_PLANE, STRENGTHS, PAPER = "srwire_fade_plane", "srwire_strengths", "srwire_paper"
#: A custom property that is 1 on a solid while a Material Override needs to know.
CONVERTED = "srwire_converted"
#: A custom property of a solid: `LOG_SHIFT` and `LOG_GAIN` for the light that falls on it.
INCOMING = "srwire_incoming"
#: The channels of `COLOR`, which an instance holds one by one.
CHANNELS = ("srwire_red", "srwire_green", "srwire_blue")


def linear(name: str) -> str:
    """On an instance that is not bent: the gradient of a point value, and that value at its origin."""
    return f"{name}_linear"
