"""Ghosts, guides, diagrams and labels."""

from typing import Literal, get_args

import bpy
from bpy.types import CopyRotationConstraint, Mesh, Object, TextCurve
from mathutils import Color, Vector
from numpy.typing import ArrayLike

from ..blender.data import for_camera_only
from ..blender.geometry import new_ball
from ..blender.narrowing import expect, required
from ..core.arrays import finite, vector
from ..core.motion.solver import Triple
from ..figures.objects import new_figure
from ..live.upkeep.scene_setup import initialize_scene
from ..materials.flat import new_flat_material
from ..properties.object import object_settings
from ..properties.object_enums import DiagramKind, GuideKind, Placement
from ..store.homes import home
from ..store.roles import new_object
from .context import evaluated, require_result, scene_of
from .looks import text_material

GhostKind = Literal["REST", "MEASURED", "CORNERS", "TIME"]
#: Each ghost's name and colour.
GHOSTS: dict[GhostKind, tuple[str, Triple | None]] = {
    "REST": ("at Rest", (0.3, 0.3, 0.3)),
    "MEASURED": ("Measured", (0.0, 0.13, 0.42)),
    "CORNERS": ("Corners Only", (0.9, 0.45, 0.0)),
    "TIME": ("at Another Time", None),
}
_GUIDES: dict[GuideKind, tuple[str, Triple]] = {
    "RAYS": ("Light Rays", (0.9, 0.45, 0.0)),
    "CURVATURE": ("Circle", (0.02, 0.2, 0.8)),
    "SILHOUETTE": ("Silhouette", (0.9, 0.45, 0.0)),
}


def add_ghost(result: Object, kind: GhostKind, time_offset: float = 0.0) -> Object:
    """A second view of a result: REST, MEASURED, CORNERS (straight edges), or at another TIME."""
    require_result(result)
    if kind not in GHOSTS:
        raise ValueError(f"a ghost is one of {', '.join(GHOSTS)}, not {kind!r}")
    later = float(finite(time_offset, "time offset"))
    suffix, color = GHOSTS[kind]
    ghost = result.copy()
    ghost.name = f"{result.name} {suffix}"
    ghost.data = required(result.data).copy()
    for collection in result.users_collection:
        collection.objects.link(ghost)
    props = object_settings(ghost)
    props.time_offset += later
    if kind in ("REST", "MEASURED"):
        props.view = kind
    elif kind == "CORNERS":
        props.segments = 1
        props.subdivisions = 0
    if color is not None:
        props.color = Color(color)
        props.use_edge_colors = False
    evaluated(scene_of(result))
    return ghost


def add_guide(result: Object, kind: GuideKind = "RAYS") -> Object:
    """Live construction lines: light RAYS, a rod's circle of CURVATURE, or a sphere's SILHOUETTE."""
    require_result(result)
    if kind not in _GUIDES:
        raise ValueError(f"a guide is one of {', '.join(_GUIDES)}, not {kind!r}")
    scene = scene_of(result)
    suffix, color = _GUIDES[kind]
    data = bpy.data.hair_curves.new(f"{result.name} {suffix}")
    material = new_flat_material(data.name)
    material.diffuse_color = (*color, 1)
    data.materials.append(material)
    guide = new_object(data.name, data, "GUIDE", home(scene, "Helpers"))
    props = object_settings(guide)
    props.guide = kind
    props.target = result
    props.color = Color(color)
    props.thickness = object_settings(result).thickness / 2
    evaluated(scene)
    return guide


def add_diagram(kind: DiagramKind = "MINKOWSKI", placement: Placement = "INSET") -> Object:
    """A live MINKOWSKI diagram or chart of LENGTHS, over the FULL picture, its LEFT or RIGHT half, or as an INSET."""
    if kind not in get_args(DiagramKind) or placement not in get_args(Placement):
        raise ValueError(f"there is no diagram {kind!r} with the placement {placement!r}")
    scene = scene_of()
    if scene.camera is None:
        raise ValueError(f"{scene.name}: there is no camera to show a diagram to")
    initialize_scene(scene)
    figure = new_figure(scene, kind)
    object_settings(figure).placement = placement
    evaluated(scene)
    return figure


def _add_mark(name: str, data: Mesh | TextCurve, location: ArrayLike) -> Object:
    place = vector(location, "location")
    scene = scene_of()
    data.materials.append(text_material(scene))
    mark = new_object(name, data, "MARK", home(scene, "Helpers"))
    mark.location = Vector(place.tolist())
    for_camera_only(mark)
    return mark


def add_label(text: str, location: ArrayLike, size: float = 0.3) -> Object:
    """Centred text that faces the active camera. Parent it to a tracker to let it move along."""
    font = expect(bpy.data.curves.new("Label", "FONT"), TextCurve)
    font.body = text
    font.size = size
    font.align_x = font.align_y = "CENTER"
    label = _add_mark("Label", font, location)
    expect(label.constraints.new("COPY_ROTATION"), CopyRotationConstraint).target = scene_of().camera
    return label


def add_dot(location: ArrayLike, radius: float = 0.05) -> Object:
    """A small ball in the colour of text, to mark a place."""
    return _add_mark("Dot", new_ball("Dot", radius), location)
