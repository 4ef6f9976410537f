"""A result as plain data: its rest shape and its settings."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..blender.data import same
from ..core.arrays import Array


class MotionGroup(NamedTuple):
    """Members of a group are seen through the same sight."""

    motion_owner: int | None
    view: str
    time_offset: float


class Style(NamedTuple):
    #: Segments or subdivisions; None is automatic.
    pieces: int | None
    thickness: float
    color: tuple[float, ...] | None
    painted: bool
    details: bool
    keep_contrast: bool


class Clock(NamedTuple):
    centre: Array
    axis: Array
    period: float


@dataclass(frozen=True, eq=False)
class RestShape:
    """A result, as far as the update needs it. `geometry` is in rest coordinates."""

    uid: int
    group: MotionGroup
    geometry: Any
    style: Style
    #: From the world to the result's own coordinates; None for the identity.
    to_local: Array | None = None
    clock: Clock | None = None

    @cached_property
    def bounds(self) -> Array:
        return np.array([self.geometry.vertices.min(axis=0), self.geometry.vertices.max(axis=0)])

    @cached_property
    def centre(self) -> Array:
        return self.bounds.mean(axis=0)

    def equals(self, other: "RestShape") -> bool:
        return all(same(getattr(self, name), getattr(other, name)) for name in self.__dataclass_fields__)


def bounds_of(shapes: Iterable[RestShape]) -> Array:
    """The box (2, 3) around several members."""
    boxes = np.array([shape.bounds for shape in shapes])
    return np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])
