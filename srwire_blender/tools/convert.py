"""Converting many objects in one step: what the Convert button does."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import bpy

from ..blender.data import remove_object
from ..core.arrays import ZERO
from ..properties.common import settings
from ..store.roles import has_geometry, remaining_scenery, with_role
from .context import evaluated, leave_edit_mode, scene_of
from .rest_frames import add_fly_by, add_rest_frame, appear_here
from .results import Request, make_results

_ROLES = {"WIRE": ["WIRE"], "SOLID": ["SOLID"], "BOTH": ["WIRE", "SOLID"]}


class Conversion(NamedTuple):
    results: list[bpy.types.Object]
    rest_frame: bpy.types.Object
    #: Why some objects got no result.
    skipped: list[str]


def _requests(sources: list[Any], style: str, merged_name: str | None) -> list[Request]:
    requests: list[Request] = []
    for role in _ROLES[style]:
        # A clock needs a wire of its own, for its hand to turn.
        shared = [each for each in sources if not settings(each).clock_period] if role == "WIRE" and merged_name else []
        requests += [(shared, role, f"{merged_name} Wire")] if shared else []
        alone = set(sources) - set(shared)
        requests += [([each], role, f"{each.name} {role.title()}") for each in sources if each in alone]
    return requests


def convert(
    objects: Iterable[bpy.types.Object] | bpy.types.Collection,
    rest: bpy.types.Object | None = None,
    style: str = "WIRE",
    *,
    speed: float = 0.9,
    merge: bool = False,
    edges: str = "ALL",
    selected_only: bool = False,
    progress: Callable[[float], None] | None = None,
) -> Conversion:
    """Convert objects or a whole collection. Lights, cameras and plain Empties are passed over.

    Without `rest`, they get a new rest frame that crosses the picture at `speed` and appears where they stand.
    """
    if style not in _ROLES or edges not in ("ALL", "FEATURE"):
        raise ValueError(f"style is WIRE, SOLID or BOTH and edges is ALL or FEATURE, not {style!r} and {edges!r}")
    if isinstance(objects, bpy.types.Collection):
        name = objects.name
        listed = [obj for obj in objects.all_objects if not obj.hide_render]
    else:
        name = "Scenery"
        listed = list(objects)
    sources = [obj for obj in listed if has_geometry(obj)]
    if not sources:
        which = f'"{listed[0].name}" has' if len(listed) == 1 else "the selection has"
        raise ValueError(f"{which} no edges or faces to convert")
    for source in sources:
        leave_edit_mode(source)
    scene = scene_of()
    chosen = rest or add_fly_by(sources, speed)
    first = not with_role(scene, "WIRE", "SOLID")
    requests = _requests(sources, style, name if merge and not selected_only else None)
    made, skipped = make_results(requests, chosen, None, selected_only, edges, progress)
    if not made:
        if rest is None:
            remove_object(chosen)
        raise ValueError(skipped[0])
    if rest is None:
        if first and not settings(scene).is_property_set("depth_cues"):
            settings(scene).depth_cues = True
        appear_here(chosen)
    return Conversion(made, chosen, skipped)


def convert_scenery(style: str = "SOLID", progress: Callable[[float], None] | None = None) -> Conversion:
    """Put all remaining scenery into a rest frame with β = 0, so that a moving observer sees it aberrated."""
    sources = remaining_scenery(evaluated(scene_of()).view_layer)
    if not sources:
        raise ValueError("all scenery is converted already")
    rest = add_rest_frame(ZERO)
    rest.name = "Scenery at Rest"
    lines = [obj for obj in sources if obj.type == "MESH" and not obj.data.polygons and not obj.modifiers]
    made, skipped = make_results(
        _requests([obj for obj in sources if obj not in lines], style, None) + _requests(lines, "WIRE", None),
        rest,
        progress=progress,
    )
    return Conversion(made, rest, skipped)
