"""Converting many objects in one step: what the Convert button does."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from bpy.types import Collection, Mesh, Object, Scene

from ..blender.animation import animated_paths
from ..blender.data import remove_object
from ..blender.narrowing import required
from ..core.arrays import ZERO
from ..live.upkeep.lighting import bring_along, can_come_along, is_headlamp
from ..properties.object import object_settings
from ..properties.object_enums import RESULTS, EdgeChoice, ResultRole
from ..properties.scene import ConvertStyle, scene_settings
from ..store.roles import (
    SOLID_ONLY_TYPES,
    has_geometry,
    hidden_sources_of,
    is_line_art,
    is_only_instanced,
    is_recorded,
    parts_of,
    remaining_scenery,
    with_role,
)
from .context import evaluated, layer_of, leave_edit_mode, scene_of
from .rest_frames import add_fly_by, add_rest_frame, appear_here
from .restoring import restore
from .results import Request, make_results
from .steps import Steps, finish

_ROLES: dict[ConvertStyle, tuple[ResultRole, ...]] = {"WIRE": ("WIRE",), "SOLID": ("SOLID",), "BOTH": RESULTS}


class Conversion(NamedTuple):
    results: list[Object]
    rest_frame: Object
    #: Why some objects got no result.
    skipped: list[str]


#: The fewest results in one step.
_STEP = 100


def _without_dependants(sources: list[Object]) -> list[Object]:
    """Leave out what another of them draws: a child that it instances, or a metaball of its family."""
    chosen = set(sources)
    metaballs = sorted((obj for obj in sources if obj.type == "META"), key=lambda obj: obj.name, reverse=True)
    bases = {re.sub(r"\.\d+$", "", obj.name): obj for obj in metaballs}.values()
    drawn_by_others = {obj for obj in sources if is_only_instanced(obj) and obj.parent in chosen}
    drawn_by_others |= set(metaballs) - set(bases)
    return [obj for obj in sources if obj not in drawn_by_others]


def _requests(sources: list[Object], style: ConvertStyle, merged_name: str | None) -> list[Request]:
    requests = []
    for role in _ROLES[style]:
        shared = []
        if role == "WIRE" and merged_name:
            # A clock needs a wire of its own, for its hand to turn.
            shared = [
                each for each in sources if not (object_settings(each).clock_period or each.type in SOLID_ONLY_TYPES)
            ]
        if shared:
            requests.append(Request(shared, role, f"{merged_name} Wire"))
        alone = {each for each in sources if role == "SOLID" or each.type not in SOLID_ONLY_TYPES} - set(shared)
        requests += [Request.single(each, role) for each in sources if each in alone]
    return requests


def _results_in_steps(
    requests: list[Request], rest: Object, selected_only: bool, edges: EdgeChoice, made: Conversion
) -> Iterator[float]:
    """Add to `made`. Blender builds its dependency graph anew for each step, so there are only a few."""
    size = max(_STEP, math.ceil(len(requests) / 3))
    for start in range(0, len(requests), size):
        if start:
            yield start / len(requests)
        results, skipped = make_results(requests[start : start + size], rest, None, selected_only, edges)
        made.results.extend(results)
        made.skipped.extend(skipped)


def free_lamps(scene: Scene, objects: Iterable[Object]) -> list[Object]:
    """The lamps among some objects that scenery can take along."""
    return [obj for obj in objects if obj.type == "LIGHT" and can_come_along(obj) and not is_headlamp(scene, obj)]


def _remaining_lamps(scene: Scene) -> list[Object]:
    return [lamp for lamp in free_lamps(scene, layer_of(scene).objects) if object_settings(lamp).rest_frame is None]


def _is_at_rest(rest: Object) -> bool:
    props = object_settings(rest)
    return not (any(props.velocity[:]) or any(props.spin[:]) or animated_paths(rest) or is_recorded(rest))


def bring_lamps(scene: Scene, lamps: list[Object], rest: Object) -> None:
    for lamp in lamps:
        bring_along(lamp, rest)
    evaluated(scene)


def _way_back(scene: Scene) -> Callable[[], None]:
    """A function that takes back all conversions from now on."""
    before = set(with_role(scene, "REST_FRAME", *RESULTS))
    settings = scene_settings(scene)
    unset = [name for name in ("light_speed", "depth_cues", "format_version") if not settings.is_property_set(name)]
    render = scene.render.hair_type, scene.render.use_lock_interface
    curves = getattr(scene, "cycles_curves", None)
    has_default_curves = curves is not None and not curves.is_property_set("shape")
    layer = layer_of(scene)
    selected = list(layer.objects.selected)

    def go_back() -> None:
        if results := set(with_role(scene, *RESULTS)) - before:
            restore(*results)
        for rest in set(with_role(scene, "REST_FRAME")) - before:
            remove_object(rest)
        evaluated(scene)
        for obj in selected:  # Hiding has deselected the sources.
            obj.select_set(True, view_layer=layer)
        for name in unset:
            settings.property_unset(name)
        scene.render.hair_type, scene.render.use_lock_interface = render
        if has_default_curves:
            required(curves).property_unset("shape")

    return go_back


@contextmanager
def _undone_unless_finished(scene: Scene) -> Iterator[None]:
    """If the block is left early, the scene goes back to how it was."""
    go_back = _way_back(scene)
    try:
        yield
    except BaseException:
        go_back()
        raise


@contextmanager
def converted_meanwhile(scene: Scene, sources: list[Object]) -> Iterator[None]:
    """Within the block all have a result, and so are evaluated and can be listed wherever they are hidden."""
    hidden = hidden_sources_of(scene)
    requests = [Request.single(each, "WIRE") for each in sources if each.session_uid not in hidden]
    with ExitStack() as stack:
        if requests:
            stack.callback(_way_back(scene))
            _, failures = make_results(requests, add_rest_frame(ZERO), 1)
            if failures:
                raise ValueError(failures[0])
        yield


def convert_in_steps(
    objects: Iterable[Object] | Collection,
    rest: Object | None,
    style: ConvertStyle,
    speed: float,
    merge: bool,
    edges: EdgeChoice,
    selected_only: bool,
) -> Steps[Conversion]:
    if style not in _ROLES or edges not in ("ALL", "FEATURE", "OUTLINE"):
        raise ValueError(
            f"style is WIRE, SOLID or BOTH and edges is ALL, FEATURE or OUTLINE, not {style!r} and {edges!r}"
        )
    if isinstance(objects, Collection):
        name = objects.name
        listed = [obj for obj in objects.all_objects if obj.type == "LIGHT" or not obj.hide_render]
    else:
        name = "Scenery"
        listed = list(objects)
    shaped = [obj for obj in listed if has_geometry(obj, as_solid=style != "WIRE")]
    sources = _without_dependants([obj for obj in shaped if not is_line_art(obj)] or shaped)
    if not sources:
        which = f'"{listed[0].name}" has' if len(listed) == 1 else "the selection has"
        raise ValueError(f"{which} no edges or faces to convert")
    for source in sources:
        leave_edit_mode(source)
    scene = scene_of()
    with _undone_unless_finished(scene):
        made = Conversion([], rest or add_fly_by(sources, speed), [])
        first = not with_role(scene, "WIRE", "SOLID")
        requests = _requests(sources, style, name if merge and not selected_only else None)
        yield from _results_in_steps(requests, made.rest_frame, selected_only, edges, made)
        if not made.results:
            raise ValueError(made.skipped[0])
        # A script that lists all objects, to send them past the camera, does not mean the lamps too.
        if isinstance(objects, Collection) or _is_at_rest(made.rest_frame):
            bring_lamps(scene, free_lamps(scene, listed), made.rest_frame)
        if rest is None:
            has_instanced_lines = any(each.type == "CURVES" and parts_of(each) for each in made.results)
            if first and not (has_instanced_lines or scene_settings(scene).is_property_set("depth_cues")):
                scene_settings(scene).depth_cues = True
            appear_here(made.rest_frame)
        yield 1.0
    return made


def convert(
    objects: Iterable[Object] | Collection,
    rest: Object | None = None,
    style: ConvertStyle = "WIRE",
    *,
    speed: float = 0.9,
    merge: bool = False,
    edges: EdgeChoice = "ALL",
    selected_only: bool = False,
    progress: Callable[[float], None] | None = None,
) -> Conversion:
    """Convert objects or a whole collection. Cameras and plain Empties are passed over.

    The lamps of a collection come along. Those in a list do so only into a rest frame that is at rest.
    Without `rest`, they get a new rest frame that crosses the picture at `speed` and appears where they stand.
    If `progress` raises an exception, the scene goes back to how it was.
    """
    return finish(convert_in_steps(objects, rest, style, speed, merge, edges, selected_only), progress)


def only_lamps(objects: list[Object]) -> list[Object]:
    """The lamps among some objects, unless any other can be converted."""
    has_sources = any(has_geometry(obj, as_solid=True) for obj in objects)
    return [] if has_sources else [obj for obj in objects if obj.type == "LIGHT"]


def frame_for_lamps(lamps: list[Object], rest: Object | None, speed: float) -> Steps[Conversion]:
    """A conversion with no results. A new rest frame is seen where the lamps stand."""
    with _undone_unless_finished(scene_of()):
        made = Conversion([], rest or add_fly_by(lamps, speed), [])
        if rest is None:
            appear_here(made.rest_frame)
        yield 1.0
    return made


def _is_bare_lines(obj: Object) -> bool:
    return isinstance(obj.data, Mesh) and not obj.data.polygons and not obj.modifiers


def convert_scenery_in_steps(style: ConvertStyle) -> Steps[Conversion]:
    scene = scene_of()
    layer = required(evaluated(scene).view_layer)
    sources = _without_dependants(remaining_scenery(layer, as_solid=style != "WIRE"))
    if not sources and not _remaining_lamps(scene):
        raise ValueError("all scenery is converted already")
    lines = [obj for obj in sources if _is_bare_lines(obj)]
    others = [obj for obj in sources if not _is_bare_lines(obj)]
    requests = _requests(others, style, None) + _requests(lines, "WIRE", None)
    with _undone_unless_finished(scene):
        made = Conversion([], add_rest_frame(ZERO), [])
        made.rest_frame.name = "Scenery at Rest"
        object_settings(made.rest_frame).takes_new_lamps = True
        yield from _results_in_steps(requests, made.rest_frame, False, "ALL", made)
        lamps = _remaining_lamps(scene)
        bring_lamps(scene, lamps if made.results else [], made.rest_frame)
        for lamp in () if made.results else lamps:  # With no scenery to come along with, they are there to stay.
            object_settings(lamp).rest_frame = made.rest_frame
        yield 1.0
    return made


def convert_scenery(style: ConvertStyle = "SOLID", progress: Callable[[float], None] | None = None) -> Conversion:
    """Put all remaining scenery and lamps into a rest frame with β = 0, for a moving observer to see aberrated."""
    return finish(convert_scenery_in_steps(style), progress)
