"""Ghosts, guides, diagrams and labels."""

from typing import Any

import bpy
from numpy.typing import ArrayLike

from ..blender.data import for_camera_only
from ..blender.geometry import new_ball
from ..core.arrays import finite, vector
from ..figures.objects import new_figure
from ..live.upkeep.scene_setup import initialize_scene
from ..materials.flat import new_flat_material
from ..properties.common import settings
from ..store.roles import new_object
from .context import evaluated, require, scene_of
from .looks import text_material

#: Each ghost's name and colour.
GHOSTS = {
    "REST": ("at Rest", (0.3, 0.3, 0.3)),
    "MEASURED": ("Measured", (0.02, 0.4, 0.07)),
    "CORNERS": ("Corners Only", (0.85, 0.3, 0.0)),
    "TIME": ("at Another Time", None),
}
_GUIDES = {
    "RAYS": ("Light Rays", (0.9, 0.45, 0.0)),
    "CURVATURE": ("Circle", (0.02, 0.2, 0.8)),
    "SILHOUETTE": ("Silhouette", (0.9, 0.45, 0.0)),
}


def add_ghost(result: bpy.types.Object, kind: str, time_offset: float = 0.0) -> bpy.types.Object:
    """A second view of a result: REST, MEASURED, CORNERS (straight edges), or at another TIME."""
    require(result, "a wire or solid", "WIRE", "SOLID")
    if kind not in GHOSTS:
        raise ValueError(f"a ghost is one of {', '.join(GHOSTS)}, not {kind!r}")
    later = float(finite(time_offset, "time offset"))
    (suffix, color) = GHOSTS[kind]
    ghost: Any = result.copy()
    ghost.name = f"{result.name} {suffix}"
    ghost.data = result.data.copy()  # type: ignore[union-attr]
    for collection in result.users_collection:
        collection.objects.link(ghost)
    props = settings(ghost)
    props.time_offset += later
    if kind in ("REST", "MEASURED"):
        props.view = kind
    elif kind == "CORNERS":
        props.segments = 1
        props.subdivisions = 0
    if color is not None:
        props.color = color
        props.use_edge_colors = False
    evaluated(scene_of(result))
    return ghost


def add_guide(result: bpy.types.Object, kind: str = "RAYS") -> bpy.types.Object:
    """Live construction lines: light RAYS, a rod's circle of CURVATURE, or a sphere's SILHOUETTE."""
    require(result, "a wire or solid", "WIRE", "SOLID")
    if kind not in _GUIDES:
        raise ValueError(f"a guide is one of {', '.join(_GUIDES)}, not {kind!r}")
    scene = scene_of(result)
    (suffix, color) = _GUIDES[kind]
    data = bpy.data.hair_curves.new(f"{result.name} {suffix}")
    data.materials.append(new_flat_material(data.name))
    data.materials[0].diffuse_color = (*color, 1)  # type: ignore[union-attr]
    guide = new_object(data.name, data, "GUIDE", scene.collection)
    props = settings(guide)
    props.guide = kind
    props.target = result
    props.color = color
    props.thickness = settings(result).thickness / 2
    evaluated(scene)
    return guide


def add_diagram(kind: str = "MINKOWSKI", placement: str = "INSET") -> bpy.types.Object:
    """A live MINKOWSKI diagram or chart of LENGTHS, over the FULL picture, its LEFT or RIGHT half, or as an INSET."""
    if kind not in ("MINKOWSKI", "LENGTHS") or placement not in ("FULL", "LEFT", "RIGHT", "INSET"):
        raise ValueError(f"there is no diagram {kind!r} with the placement {placement!r}")
    scene = scene_of()
    if scene.camera is None:
        raise ValueError(f"{scene.name}: there is no camera to show a diagram to")
    initialize_scene(scene)
    figure = new_figure(scene, kind)
    settings(figure).placement = placement
    evaluated(scene)
    return figure


def _add_mark(name: str, data: Any, location: ArrayLike) -> Any:
    place = vector(location, "location")
    scene = scene_of()
    data.materials.append(text_material(scene))
    mark = new_object(name, data, "MARK", scene.collection)
    mark.location = place
    for_camera_only(mark)
    return mark


def add_label(text: str, location: ArrayLike, size: float = 0.3) -> bpy.types.Object:
    """Centred text that faces the active camera. Parent it to a tracker to let it move along."""
    font: Any = bpy.data.curves.new("Label", "FONT")
    font.body = text
    font.size = size
    font.align_x = "CENTER"
    font.align_y = "CENTER"
    label = _add_mark("Label", font, location)
    label.constraints.new("COPY_ROTATION").target = scene_of().camera
    return label


def add_dot(location: ArrayLike, radius: float = 0.05) -> bpy.types.Object:
    """A small ball in the colour of text, to mark a place."""
    return _add_mark("Dot", new_ball("Dot", radius), location)
