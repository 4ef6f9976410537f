"""Instances that are small or far enough to be shown by an affine map, which their transforms can hold."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import ZERO, Array
from ...core.chunks import CHUNK, for_chunks
from ...core.motion.solver import Linearization, Solver
from ...core.subdivision.pixel_error import Lens
from ...materials import names, point_colors
from ...materials.point_colors import ShadingSettings
from ...situation.situation import CameraView
from ...sources.rest_shape import PlacedInstances
from .. import clipping

#: The step for the gradient of a value, as a share of an instance's radius.
_STEP = 0.01
#: For `move` to give no values.
NO_SHADING = ShadingSettings(ZERO, ZERO)


class Moved(NamedTuple):
    #: Transforms (N, 4, 4) as Blender stores them, column by column.
    transforms: Array
    #: Where the instances' centres appear in the world, (N, 3).
    centres: Array
    #: By attribute: a number (N,), or a gradient in the instance's coordinates and the value at its origin (N, 4).
    values: dict[str, Array]


def _numbers(details: Array, shading: ShadingSettings, with_details: bool) -> dict[str, Array]:
    found = point_colors.surface_values(details, shading)
    if names.COLOR in found:
        found |= zip(names.CHANNELS, found.pop(names.COLOR).T, strict=False)
    return {name: each for name, each in found.items() if with_details or name not in names.DETAILS}


class AffineInstances:
    def __init__(self, instances: PlacedInstances, rows: Array, rigid: Array) -> None:
        """Those of the prototypes that are `rigid` are only carried to their place."""
        self.centres = instances.centres.take(rows, axis=1)
        self._radii = instances.radii[rows]
        self._rigid = rigid[instances.which[rows]]
        #: From an instance's coordinates to the offset from its centre, (3, 4, N).
        self._offsets = instances.matrices.take(rows, axis=2)
        self._offsets[:, 3] -= self.centres

    def clip_range(self, moved: Moved, bounds: Array, view: CameraView, lens: Lens) -> tuple[float, float] | None:
        """None if they are undeformed, or if there are none."""
        is_clipped = view.static_at is None and len(moved.centres)
        return clipping.range_for(self.centres, moved.centres, bounds, view.solver, lens) if is_clipped else None

    def collapse(self, rows: Array) -> None:
        """Shrink some of the instances to nothing."""
        self._offsets[..., rows] = 0

    def _values(
        self, linear: Linearization, part: slice, shading: ShadingSettings, with_details: bool
    ) -> dict[str, Array]:
        if linear.details is None or linear.gradients is None:
            return {}
        steps = _STEP * self._radii[part] + 1e-9
        here = _numbers(linear.details, shading, with_details)
        beside = [
            _numbers(linear.details + linear.gradients[:, axis] * steps * ~self._rigid[part], shading, with_details)
            for axis in range(3)
        ]
        values = {name: here[name] for name in names.DETAILS if name in here}
        for name, value in here.items():
            gradient = (np.array([each[name] for each in beside]) - value) / steps
            row = np.einsum("jn,jkn->kn", gradient, self._offsets[..., part])
            row[3] += value
            values[names.linear(name)] = row.T
        return values

    def move(self, solver: Solver, to_local: Array | None, shading: ShadingSettings, with_details: bool) -> Moved:
        """With `with_details`, the values include Doppler factor, emission time and proper time."""
        count = len(self._radii)
        transforms = np.empty((count, 4, 4), np.float32)
        centres = np.empty((count, 3), np.float32)
        found: dict[int, dict[str, Array]] = {}

        def fill(part: slice) -> None:
            linear = solver.linearize(self.centres[:, part], self._radii[part], with_details or shading.needs_details)
            offsets = self._offsets[..., part]
            maps = np.einsum("ijn,jkn->ikn", linear.jacobians, offsets)
            rigid = np.flatnonzero(self._rigid[part])
            maps[..., rigid] = offsets[..., rigid]
            maps[:, 3] += linear.positions
            if to_local is not None:
                maps = np.tensordot(to_local[:3, :3], maps, 1)
                maps[:, 3] += to_local[:3, 3:]
            transforms[part, :, :3] = maps.T
            transforms[part, :, 3] = (0, 0, 0, 1)
            centres[part] = linear.positions.T
            found[part.start] = self._values(linear, part, shading, with_details)

        for_chunks(fill, count, CHUNK // 8)
        chunks = [found[start] for start in sorted(found)]
        values = {
            name: np.concatenate([each[name] for each in chunks], dtype=np.float32)
            for name in (chunks[0] if chunks else ())
        }
        return Moved(transforms, centres, values)
