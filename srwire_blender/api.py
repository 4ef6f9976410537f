"""The scripting interface. Bad values raise ValueError and leave the scene as it was."""

from .export.bake import bake
from .export.drawings import export_pdf, export_svg
from .export.strips import export_strip
from .tools.cameras import add_camera, add_tracker, follow
from .tools.convert import convert, convert_scenery
from .tools.edge_coloring import color_edges
from .tools.looks import set_look
from .tools.outside_view import add_outside_view
from .tools.primitives import add_primitive
from .tools.recording.checking import problems
from .tools.recording.motion import clear_motion, record_motion
from .tools.recording.shapes import clear_shape, record_shape
from .tools.rest_frames import add_rest_frame, appear_here
from .tools.restoring import restore
from .tools.results import make_solid, make_wire
from .tools.teaching import add_diagram, add_dot, add_ghost, add_guide, add_label

__all__ = [
    "add_camera",
    "add_diagram",
    "add_dot",
    "add_ghost",
    "add_guide",
    "add_label",
    "add_outside_view",
    "add_primitive",
    "add_rest_frame",
    "add_tracker",
    "appear_here",
    "bake",
    "clear_motion",
    "clear_shape",
    "color_edges",
    "convert",
    "convert_scenery",
    "export_pdf",
    "export_strip",
    "export_svg",
    "follow",
    "make_solid",
    "make_wire",
    "problems",
    "record_motion",
    "record_shape",
    "restore",
    "set_look",
]
