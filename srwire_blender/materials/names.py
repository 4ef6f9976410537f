"""The attributes through which results talk to their materials."""

#: Public: in the order of `Appearance.details`.
DETAILS = ("doppler", "emission_time", "proper_time")
#: The finished colour of a wire's point, a figure or a false-colour solid.
COLOR = "srwire_color"
#: ln D for the colour shift and ln of the brightness, strengths included. Missing means no effect.
LOG_SHIFT, LOG_GAIN = "srwire_log_shift", "srwire_log_gain"
#: Texture coordinates of the source, which move with the surface.
GENERATED, OBJECT, POSITION = "srwire_generated", "srwire_object", "srwire_position"
#: Custom properties of objects, 0 or 1: it shows `COLOR` unlit, it is the portal, its camera is a stereo pair.
UNLIT, PORTAL, STEREO = "srwire_unlit", "srwire_portal", "srwire_stereo"
