"""The first half of a bake: playing the live scene and keeping what it shows on each frame."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field

import bpy
import numpy as np
from bpy.types import Mesh, Object, Scene, bpy_prop_array, bpy_struct
from mathutils import Euler, Vector

from ..blender import attributes
from ..blender.animation import animated_paths, frames_per_second, time_stretch
from ..blender.data import SPACE_CONSTRAINT, PropertyValue, constraint_target
from ..blender.narrowing import Geometry, camera_data, geometry_of, required
from ..blender.objects.settings import CUSTOM, Settings
from ..blender.scenes.contents import all_objects, uses_cycles
from ..core.arrays import ZERO, Array
from ..live import cache as caches
from ..live import handlers, update
from ..live.record import Update
from ..materials import names, ray_map
from ..properties.scene import scene_settings
from ..store.roles import PART_KEY, TABLE, TRANSFORM, live_geometry, parts_of, role_of, with_role
from ..tools.context import evaluated, go_to_frame, problems
from . import baked_light

#: A property, by its owner and its name.
PropertyRef = tuple[bpy_struct, str]
#: In a baked table of instances: how their transforms change in one frame.
TRANSFORM_RATE = "srwire_transform_rate"
_BEFORE_IT_EXISTS: dict[str, PropertyValue] = {"hide_render": True, "hide_viewport": True}


@dataclass
class Playback:
    """What a scene has shown over its frame range."""

    frames: range
    #: How many frames after its own each picture is taken. Motion Blur's Position decides.
    shutter_middle: float
    #: For each object, its data on every frame. Frames that look alike share one.
    geometry: dict[Object, list[Geometry]] = field(default_factory=dict)
    #: For each property, its value by frame.
    values: dict[PropertyRef, dict[float, PropertyValue]] = field(default_factory=dict)
    #: For each solid and part, the settings that it has taken, by frame.
    settings: dict[Object, dict[float, Settings]] = field(default_factory=dict)
    #: For each of the artist's lamps, whether it is hidden or put out, by frame; and those that are ever put out.
    dark: dict[Object, dict[float, PropertyValue]] = field(default_factory=dict)
    put_out: set[Object] = field(default_factory=set)
    #: The cameras that were used, and how far they are moved on each frame.
    cameras: set[Object] = field(default_factory=set)
    camera_shifts: dict[float, PropertyValue] = field(default_factory=dict)


def _content(data: Geometry) -> bytes:
    hasher = hashlib.sha1(repr(list(data.materials)).encode(), usedforsecurity=False)
    for name in sorted(each.name for each in data.attributes):
        if layer := attributes.read_layer(data, name):
            hasher.update(layer.values.tobytes())
    return hasher.digest()


def _live_values(scene: Scene) -> list[PropertyRef]:
    """The properties that the update writes."""
    found: list[PropertyRef] = []
    found += [(obj, name) for obj in with_role(scene, "TRACKER", "PORTAL") for name in ("location", "scale")]
    found += [(obj, "parent") for obj in with_role(scene, "FIGURE")]
    found += [(obj, "visible_camera") for obj in with_role(scene, "PORTAL")]
    found += baked_light.live_values(scene)
    constraints = (each for obj in with_role(scene, "SOLID") for each in obj.constraints)
    found += [(each, "influence") for each in constraints if each.name == SPACE_CONSTRAINT]
    if tree := scene_settings(scene).ray_map:
        found += [(socket, "default_value") for socket in ray_map.number_sockets(tree)]
    return found


def _note_values(played: Playback, time: float, properties: list[PropertyRef]) -> None:
    for owner, name in properties:
        value = getattr(owner, name)
        is_late = name in _BEFORE_IT_EXISTS and time > played.frames.start + 1 / 2
        by_time = played.values.setdefault((owner, name), {time - 1: _BEFORE_IT_EXISTS[name]} if is_late else {})
        by_time[time] = value[:] if isinstance(value, Vector | Euler | bpy_prop_array) else value


def _incoming(solid: Object) -> Settings:
    return {f"{CUSTOM}.{names.INCOMING}": tuple(solid.get(names.INCOMING, ZERO))}


def _note_light(scene: Scene, played: Playback, frame: int) -> None:
    cache, time = caches.of(scene), frame * time_stretch(scene)
    for lamp in (obj for obj in all_objects(scene) if obj.type == "LIGHT"):
        is_out = lamp.session_uid in cache.lamps_out
        played.dark.setdefault(lamp, {})[time] = is_out or lamp.hide_render
        played.put_out |= {lamp} if is_out else set()
    played.cameras.update(filter(None, [scene.camera]))
    played.camera_shifts[time] = cache.camera_shift
    for twin in (each for each in baked_light.helpers_of(scene) if role_of(each) == "TWIN" and not each.hide_render):
        reading = cache.readings[required(constraint_target(twin.constraints[0])).session_uid]
        played.settings.setdefault(twin, {})[frame] = reading.settings


def _note_settings(scene: Scene, played: Playback, frame: int) -> None:
    cache = caches.of(scene)
    for solid in with_role(scene, "SOLID"):
        if reading := cache.readings.get(solid.session_uid):
            played.settings.setdefault(solid, {})[frame] = reading.settings | _incoming(solid)
        prototypes = cache.solids.parts_in_use(solid.session_uid)
        for part in parts_of(solid):
            if prototype := prototypes.get(part.get(PART_KEY)):
                played.settings.setdefault(part, {})[frame] = prototype.settings


def _moving_values(data: Geometry) -> Array:
    """The transforms in a table of instances, or else the positions."""
    return attributes.read(data, TRANSFORM, attributes.positions(data))


def _note_clipping(scene: Scene, played: Playback, frame: int) -> None:
    """The update widens the range on evaluated cameras only."""
    depsgraph = evaluated(scene)
    for obj in filter(None, {scene.camera, *all_objects(scene)}):
        if camera := camera_data(obj):
            for name in {"clip_start", "clip_end"} - animated_paths(camera):
                value = getattr(obj.evaluated_get(depsgraph).data, name)
                played.values.setdefault((camera, name), {})[frame] = value


def _shutter_middle(scene: Scene) -> float:
    render = scene.render
    if not (render.use_motion_blur and uses_cycles(scene)):
        return 0.0
    return {"START": 0.5, "CENTER": 0.0, "END": -0.5}[render.motion_blur_position] * render.motion_blur_shutter


def _go_within(scene: Scene, frame: int, later: float) -> None:
    """Show a moment of one frame's motion blur, with that frame's subdivision."""
    with handlers.paused():
        scene.frame_set(frame + int(later // 1), subframe=later % 1)
        update.run(Update(scene, evaluated(scene), held_frame=frame * time_stretch(scene)))


def _has_own_space(obj: Object) -> bool:
    """Whether a solid's points are in its source's coordinates. They are not while that is scaled to nothing."""
    constraint = obj.constraints.get(SPACE_CONSTRAINT)
    return constraint is not None and constraint.influence > 0


def _sample_shutter(scene: Scene, played: Playback, frame: int, copies: dict[Object, Geometry]) -> None:
    """Blender blurs a cache by its `velocity` attribute, since the topology may differ from frame to frame."""
    half = min(max(scene.render.motion_blur_shutter / 2, 0.02), 0.5)
    spaces = {obj: _has_own_space(obj) for obj in copies}
    ends = []
    for later in (played.shutter_middle - half, played.shutter_middle + half):
        _go_within(scene, frame, later)
        ends.append({obj: _moving_values(geometry_of(obj)) for obj in copies if _has_own_space(obj) == spaces[obj]})
        locations = [(owner, name) for owner, name in _live_values(scene) if name == "location"]
        _note_values(played, frame + later, locations)
    before, after = ends
    for obj, data in copies.items():
        same_topology = all(obj in end and len(end[obj]) == len(attributes.positions(data)) for end in ends)
        if not same_topology or role_of(obj) == "FIGURE" or np.array_equal(before[obj], after[obj]):
            continue
        if TRANSFORM in data.attributes:
            attributes.write(data, TRANSFORM_RATE, (after[obj] - before[obj]) / (2 * half), "FLOAT4X4")
        else:
            velocity = (after[obj] - before[obj]) * frames_per_second(scene) / (2 * half)
            attributes.write(data, "velocity", velocity, "FLOAT_VECTOR")


def _copy_of(data: Geometry) -> Geometry:
    copy = data.copy()
    copy.pop(PART_KEY, None)  # Or the update would take it for a prototype's data, and write the next frame into it.
    return copy


def _before_it_exists(obj: Object, first: Geometry) -> Geometry:
    """The data for the frames before an object came. No table names a part then, so that may hold anything."""
    if obj.get(PART_KEY) != TABLE and role_of(obj) == "PART":
        return first
    return bpy.data.meshes.new(first.name) if isinstance(first, Mesh) else bpy.data.hair_curves.new(first.name)


def record(scene: Scene, progress: Callable[[float], None]) -> Playback:
    played = Playback(range(scene.frame_start, scene.frame_end + 1), _shutter_middle(scene))
    world = scene.world
    latest: dict[Object, bytes] = {}
    go_to_frame(scene, played.frames[0])
    for done, frame in enumerate(played.frames):
        scene.frame_set(frame)
        if found := problems(scene):
            raise ValueError(f"on frame {frame}, {found[0]}")
        if scene.world != world:
            raise ValueError("the ray-traced view is keyed while the observer moves; bake each part by itself")
        _note_values(played, frame, _live_values(scene))
        _note_clipping(scene, played, frame)
        _note_settings(scene, played, frame)
        _note_light(scene, played, frame)
        if played.shutter_middle:
            _go_within(scene, frame, played.shutter_middle)
            _note_values(played, frame + played.shutter_middle, _live_values(scene))
        live = live_geometry(scene)
        shared = {data: _copy_of(data) for data in set(live.values())}
        copies = {obj: shared[data] for obj, data in live.items()}
        if scene.render.use_motion_blur:
            _sample_shutter(scene, played, frame, copies)
        contents = {data: _content(data) for data in shared.values()}
        for obj, data in copies.items():
            if obj not in played.geometry:
                played.geometry[obj] = [_before_it_exists(obj, data)] * done if done else []
            kept = played.geometry[obj]
            kept.append(kept[-1] if latest.get(obj) == contents[data] else data)
            latest[obj] = contents[data]
        progress((done + 1) / len(played.frames))
    return played
