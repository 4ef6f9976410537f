"""Recorded shapes: how they are stored, and how they become tracks.

A source points to a mesh outside the scene, its *holder*. That is the source's geometry on the first frame, and a
custom property of it has all that changes. So Blender appends, links and undoes a recording like any mesh.
"""

import zlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple, NotRequired, TypedDict

import bpy
import numpy as np
from bpy.types import ID, Mesh, Object, Scene

from ..blender.animation import frames_per_second
from ..blender.data import parents_and_targets
from ..core.animation.clip import Clip
from ..core.animation.looks import Looks
from ..core.animation.packing import Packed, unpack
from ..core.animation.track import Track
from ..core.arrays import Array, column_lengths, ratio
from ..core.motion.worldline import FasterThanLight
from ..properties.object import object_settings
from ..properties.scene import scene_settings
from . import paths
from .roles import is_recorded
from .verdicts import StoredCheck

SHAPE = "srwire_shape"


class StoredValue(TypedDict):
    """A keyed value of a material."""

    #: The material or node group. Without one, it is a property of the source itself.
    owner: NotRequired[ID]
    path: str
    #: Its channels among the looks.
    start: int
    width: int


class StoredShape(TypedDict):
    """The custom property of a holder."""

    first: int
    pieces_per_frame: int
    pieces: int
    #: Packed rows in the source's own coordinates: one for each sample, or just one if it does not deform.
    rows: int
    vertices: bytes
    step: float
    #: `pack_floats` of the world transforms (C, K, 4, 4) of the source and of all that moves it along.
    matrices: bytes
    #: The same for frames (K′,) and values (channels, K′). Both are empty if nothing is keyed.
    look_frames: bytes
    look_values: bytes
    keyed: Sequence[StoredValue]
    #: For each material slot, the first of four channels with the colour of its edges, or −1.
    tints: Sequence[int]
    #: Whether its visibility is keyed, its mesh is made of instances, and its materials are those in its own slots.
    hides: bool
    merged: bool
    own_slots: bool
    #: What the recording leaves out of a solid, one message on each line.
    omissions: str
    stamp: str
    check: NotRequired[StoredCheck]


class Carrier(NamedTuple):
    """The motion owner that moves a source along: its place in the source's chain, and whether it turns the frame."""

    place: int
    turns: bool


class Loaded(NamedTuple):
    #: In the world, or counted from its carrier.
    track: Track
    #: From the holder's coordinates to the track's, (4, 4).
    first_matrix: Array
    looks: Looks | None
    #: False also if the source got its carrier after it was recorded, as a new parent.
    is_carried: bool


#: By stamp and carrier. It outlives an undo, since unpacking takes a while.
_loaded: dict[tuple[str, Carrier | None], Loaded] = {}


def holder_of(source: Object) -> Mesh | None:
    holder = object_settings(source).shape_recording
    return holder if holder is not None and holder.get(SHAPE) is not None else None


def stored_on(holder: Mesh) -> StoredShape:
    stored: StoredShape = holder[SHAPE]
    return stored


def set_holders(holders: Mapping[Object, Mesh | None]) -> None:
    """By source. Removes the earlier ones, unless a duplicate of a source shares one."""
    earlier = {object_settings(source).shape_recording for source in holders}
    for source, holder in holders.items():
        object_settings(source).shape_recording = holder
    bpy.data.batch_remove([each for each in earlier if each is not None and each.users == 0 and not each.library])


def frame_range(holder: Mesh) -> tuple[int, int]:
    stored = stored_on(holder)
    return stored["first"], stored["first"] + stored["pieces"] // stored["pieces_per_frame"]


def hides_by_itself(source: Object) -> bool:
    """Whether a source's keyed visibility is part of its recording."""
    holder = holder_of(source)
    return holder is not None and bool(stored_on(holder)["hides"])


def pack_floats(values: Array) -> bytes:
    return zlib.compress(values.astype("<f4").tobytes())


def _floats(data: bytes) -> Array:
    try:
        return np.frombuffer(zlib.decompress(data), "<f4").astype(float)
    except zlib.error:
        raise ValueError("its recording is damaged") from None


def carrier_of(source: Object, motion_owner: Object | None) -> Carrier | None:
    chain = list(parents_and_targets(source))
    return Carrier(chain.index(motion_owner), is_recorded(motion_owner)) if motion_owner in chain else None


def from_carrier(chain: Array, carrier: Carrier | None) -> Array:
    """The source's transforms (K, 4, 4) counted from what carries it, from those (C, K, 4, 4) of all."""
    matrices: Array = chain[0].copy()
    if carrier is not None and carrier.place < len(chain):
        owner = chain[carrier.place]
        matrices[:, :3, 3] -= owner[:, :3, 3]
        if carrier.turns:
            axes = ratio(owner[:, :3, :3], np.linalg.norm(owner[:, :3, :3], axis=1, keepdims=True))
            axes *= np.where(np.linalg.det(axes) < 0, -1, 1)[:, None, None]
            matrices[:, :3] = axes.transpose(0, 2, 1) @ matrices[:, :3]
    return matrices


def _is_constant(matrices: Array, chain: Array) -> bool:
    """But for Blender's rounding of where the chain stood."""
    spread = np.ptp(matrices, axis=0)
    return bool(
        spread[:, :3].max() <= 2e-6 * np.abs(matrices[:, :3, :3]).max()
        and spread[:, 3].max() <= 5e-7 * np.abs(chain[..., 3]).max()
    )


def _load(holder: Mesh, carrier: Carrier | None) -> Loaded:
    stored = stored_on(holder)
    count, width = stored["rows"], len(holder.vertices)
    chain = _floats(stored["matrices"]).reshape(-1, 2 * stored["pieces"] + 1, 4, 4)
    matrices = from_carrier(chain, carrier)
    is_constant = _is_constant(matrices, chain)
    is_rigid = count == 1 and not is_constant
    positions = np.empty((3, count, width), np.float32)
    for sample, row in enumerate(unpack(Packed(stored["vertices"], stored["step"]), count, width)):
        matrix = matrices[0 if is_constant else sample]
        positions[:, sample] = row if is_rigid else matrix[:3, :3] @ row + matrix[:3, 3:]
    maps = np.ascontiguousarray(np.moveaxis(matrices[:, :3], 0, -1), np.float32) if is_rigid else None
    track = Track(stored["first"], stored["pieces_per_frame"], stored["pieces"], positions, maps)
    frames = _floats(stored["look_frames"]) + stored["first"]
    looks = Looks(frames, _floats(stored["look_values"]).reshape(-1, len(frames))) if len(frames) else None
    return Loaded(track, matrices[0], looks, carrier is not None and carrier.place < len(chain))


def forget_unused() -> None:
    if _loaded:
        stamps = {stored_on(mesh)["stamp"] for mesh in bpy.data.meshes if mesh.get(SHAPE) is not None}
        for key in [each for each in _loaded if each[0] not in stamps]:
            del _loaded[key]


def load(holder: Mesh, carrier: Carrier | None) -> Loaded:
    key = stored_on(holder)["stamp"], carrier
    if key not in _loaded:
        if len(_loaded).bit_count() == 1:  # It looks at every mesh, so not for each of many recordings.
            forget_unused()
        _loaded[key] = _load(holder, carrier)
    return _loaded[key]


def closes(track: Track) -> bool:
    """Whether its last shape is its first, so that it can loop."""
    return track.gap <= 1e-3 * float(column_lengths(np.ptp(track.outline, axis=0)[:, None])[0])


def frame_time(scene: Scene) -> float:
    """The rest frame's time for one frame of a recorded shape."""
    light_speed = scene_settings(scene).light_speed
    paths.check_light_speed(light_speed if np.isfinite(light_speed) else 0, "a recorded shape")
    return light_speed / frames_per_second(scene)


def check_speed(clip: Clip, scene: Scene, spin: Array | None = None) -> None:
    """Raise ValueError if any point is too fast in its rest frame, which may `spin` (3,) as well."""
    track = clip.track
    per_frame = 2 * track.pieces_per_frame
    step = frame_time(scene) / per_frame
    turning = () if spin is None else (spin * step, clip.matrix[:3, 3])
    speeds = track.paces(clip.matrix[:3, :3], *turning) / step
    if (speeds >= 1).any():
        light_speed = scene_settings(scene).light_speed
        raise paths.too_fast("a point of it moves", FasterThanLight(speeds), track.first_frame, per_frame, light_speed)
