"""The points of a recorded shape, as wires and solids both need them."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ..blender.narrowing import required
from ..core.animation.blends import Blends
from ..core.animation.clip import Clip, Pose
from ..core.animation.looks import VISIBILITY
from ..core.animation.posing import Poser, joined_poses
from ..core.arrays import Array, ratio
from ..materials.point_colors import ShadingSettings, with_contrast
from ..situation.situation import Situation
from ..sources.rest_shape import RestShape, Style


class SeenPoints(NamedTuple):
    pose: Pose
    #: (N, 3) in the world, and on request (3, N).
    positions: Array
    details: Array | None
    #: For each, a vertex of the same source.
    vertices: Array

    def with_more(self, more: "SeenPoints") -> "SeenPoints":
        details = None if self.details is None else np.hstack([self.details, required(more.details)])
        positions = np.vstack([self.positions, more.positions])
        return SeenPoints(
            joined_poses([self.pose, more.pose]), positions, details, np.append(self.vertices, more.vertices)
        )


def see(poser: Poser, which: Array | Blends, shape: RestShape, details: bool) -> SeenPoints:
    """Vertices (N,), or blends of them."""
    vertices = which.vertices[:, 0] if isinstance(which, Blends) else which
    with np.errstate(over="raise", invalid="raise"):
        pose = poser.pose(which, details)
        positions, found = poser.appearance(pose, details, np.empty((len(vertices), 3), np.float32))
    if found is not None:
        found[2] -= poser.clock_loss(which, pose.frames, exact=shape.style.details)
    return SeenPoints(pose, positions, found, vertices)


def state_of(poser: Poser, shape: RestShape, situation: Situation) -> Hashable:
    """Differs whenever anything about its points does."""
    view = situation.camera_view(shape.group)
    return view.key, poser.timing.now, poser.timing.frame_time, tuple(poser.clips), situation.lens


def visibility(poser: Poser, seen: SeenPoints) -> Array | None:
    """(N,) from 0 to 1. None if all are visible."""
    if all(clip.looks is None for clip in poser.clips):
        return None
    visible = np.ones(len(seen.vertices), np.float32)
    for clip, rows, _ in poser.by_clip(seen.vertices):
        if clip.looks is not None:
            visible[rows] = clip.looks_at(seen.pose.frames[rows], VISIBILITY)[0]
    return None if visible.min() == 1 else visible


def keyed_attributes(poser: Poser, shape: RestShape, frames: Array) -> dict[str, Array]:
    """Numbers (N,) or colours (N, 4), for the copies of its materials."""
    found = {}
    for value in required(shape.recorded).keyed:
        rows = poser.clips[0].looks_at(frames, value.channels)
        found[value.attribute] = rows[0] if len(rows) == 1 else np.pad(rows, ((0, 4 - len(rows)), (0, 0))).T
    return found


def tinted(colors: Array, clip: Clip, tints: Array, frames: Array, style: Style, shading: ShadingSettings) -> Array:
    """Line colours (3, N), with those of keyed materials where points have `tints` (N,)."""
    colors = colors.copy()
    for start in np.unique(tints[tints >= 0]).tolist() if style.color is None else ():
        *weighted, has_own = clip.looks_at(frames[tints == start], range(start, start + 4))
        own = ratio(np.array(weighted), has_own).T
        own = with_contrast(own, shading) if style.keep_contrast else own
        colors[:, tints == start] = own.T * has_own + np.outer(shading.ink, 1 - has_own)
    return colors
