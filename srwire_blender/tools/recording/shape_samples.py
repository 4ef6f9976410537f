"""What is gathered of one source while its shape is recorded. Times are frames since the first."""

from collections.abc import Iterable

import numpy as np
from bpy.types import Depsgraph, Material, Object

from ...blender.data import parents_and_targets, same, world_matrix
from ...blender.memory import free_bytes
from ...blender.narrowing import required
from ...blender.scenes import simulations
from ...core.animation.filling import between_frames
from ...core.arrays import Array, column_lengths, thinned
from ...core.light.casters import corners_of
from ...materials import names
from ...materials.reads import attribute_names
from ...sources.instances.probe import Listing
from ...sources.recorded import looks, meshes
from ...sources.recorded.looks import Numbers
from ...store import limits, shapes
from ...store.shapes import Carrier

#: The most memory that the table of one recording may take, in bytes.
SIZE_LIMIT = 2_000_000_000
#: The share of its size by which a shape may stray from its recording.
_TOLERANCE = 2e-4
_MOST_PIECES = 16
#: Blender makes its largest number of an infinite key. Squares of products of such numbers must not overflow.
_LARGEST = 1e9
#: A parabola through three samples errs by at most this share of the third difference.
_PARABOLA_ERROR = 0.0642
#: An error of up to so many tolerances that more samples do not lessen is a solver's jitter, as of inverse kinematics.
_JITTER = 25
#: So many of the most doubtful pieces are tried, and as many of the others.
_TRIALS = 6


def table_size(vertices: int, frames: int, pieces_per_frame: int = 1) -> int:
    """In bytes, for a shape that deforms."""
    return 12 * vertices * (2 * frames * pieces_per_frame + 1)


class ShapeSamples:
    def __init__(
        self,
        source: Object,
        frames: tuple[int, int],
        listing: Listing | None,
        depsgraph: Depsgraph,
        carrier: Carrier | None,
        worn: list[Material],
        is_simulated: bool,
    ) -> None:
        """On the first frame. `worn` are the materials of its wires."""
        self.source = source
        self.first = frames[0]
        self.length = frames[1] - frames[0]
        self.carrier = carrier
        self.is_simulated = is_simulated
        self.pieces_per_frame = 1
        if listing is None or not (layout := meshes.Layout(listing)).width:
            raise ValueError(f"{source.name}: it has no edges or faces on frame {self.first}")
        limits.check_fits(layout.width, limits.SOLID_BYTES, f"{source.name}: it", "record fewer instances at a time")
        self.layout = layout
        self.model, self.materials = layout.model(listing, source, depsgraph)
        self.channels = looks.channels_of(source, self.materials, worn)
        #: What a solid of it would lack.
        self.omissions = list(map(meshes.omission, meshes.other_kinds(listing, depsgraph)))
        self.looks: dict[float, list[Numbers]] = {}
        self.deforms = False
        self._chain = list(parents_and_targets(source))
        #: Vertices (3, V), and the world transforms (C, 4, 4) of the chain.
        self._rows: dict[float, Array] = {}
        self._matrices: dict[float, Array] = {}

    @property
    def count(self) -> int:
        return 2 * self.length * self.pieces_per_frame + 1

    def times(self) -> list[float]:
        return [index / (2 * self.pieces_per_frame) for index in range(self.count)]

    def lacks(self, time: float) -> bool:
        return time not in self._rows and not (self.is_simulated and time % 1)

    @property
    def has_looks(self) -> bool:
        first = self.looks[0]
        return len(first) > 1 or first != [(1.0,)] or any(each != first for each in self.looks.values())

    def check_size(self) -> None:
        """Before its samples are taken. They take that memory once, and the table that is played takes it again."""
        size = table_size(self.layout.width, self.length, self.pieces_per_frame) * self.deforms
        room = min(SIZE_LIMIT, free_bytes() / 2.5)
        if size > room:
            bound = "the limit is" if room == SIZE_LIMIT else "the free memory allows"
            raise ValueError(
                f"{self.source.name}: {self.layout.width:,} vertices at {self.count:,} moments would take "
                f"{size / 1e6:,.0f} MB, and {bound} {room / 1e6:,.0f} MB; record fewer frames, or loop one cycle"
            )

    def take_looks(self, time: float, depsgraph: Depsgraph) -> None:
        self.looks[time] = [channel.read(depsgraph) for channel in self.channels]
        if not all(np.isfinite(each).all() for each in self.looks[time]):
            raise ValueError(f"{self.source.name}: a keyed value is not a finite number on frame {self.first + time:g}")

    def take_shape(self, time: float, listing: Listing | None, depsgraph: Depsgraph) -> None:
        frame = f"frame {self.first + time:g}"
        row = self.layout.vertices(listing)
        if row is None:
            raise ValueError(
                f"{self.source.name}: its topology changes on {frame}, so its points cannot be followed; "
                "record other frames, or keep its vertices, faces and instances the same"
            )
        matrices = np.array([world_matrix(each, depsgraph) for each in self._chain])
        if not (np.abs(row).max() < _LARGEST and np.abs(matrices).max() < _LARGEST):
            raise ValueError(f"{self.source.name}: it has a vertex that is not a finite number on {frame}")
        if np.array_equal(row, first := self._rows.get(0, row)):
            row = first
        elif not self.deforms:
            self.deforms = True
            self.check_size()
        self._rows[time], self._matrices[time] = row, matrices

    def note_attributes(self, listing: Listing | None, depsgraph: Depsgraph) -> None:
        """Note those that its materials read and that differ from the first frame's."""
        read = attribute_names(self.materials) | {self.model.uv_name, self.model.color_name}
        if wanted := read & self.model.layers.keys() - {names.OBJECT, names.GENERATED}:
            now = self.layout.model(required(listing), self.source, depsgraph)[0]
            changed = (name for name in sorted(wanted) if not same(now.layers.get(name), self.model.layers[name]))
            found = (f'its attribute "{name}" stays as on frame {self.first}' for name in changed)
            self.omissions = list(dict.fromkeys([*self.omissions, *found]))

    def fill_in(self) -> None:
        """For a simulation, once it has all whole frames."""
        self.pieces_per_frame = 1 if self.deforms else 4
        rows = [self._rows[frame] for frame in range(self.length + 1)]
        chains = [list(each) for each in np.swapaxes([self._matrices[frame] for frame in range(len(rows))], 0, 1)]
        for time in (each for each in self.times() if each % 1):
            self._rows[time] = between_frames(rows, int(time), time % 1) if self.deforms else rows[0]
            self._matrices[time] = np.array(
                [simulations.transform_between(each, int(time), time % 1) for each in chains]
            )

    def rows(self) -> list[Array]:
        return [self._rows[time] for time in (self.times() if self.deforms else [0])]

    def chain(self) -> Array:
        """(C, K, 4, 4)."""
        return np.stack([self._matrices[time] for time in self.times()], axis=1)

    def _in_rest_frame(self, time: float, box: Array) -> Array:
        """Its vertices (3, n), or the corners of its `box` if it is rigid."""
        matrix = shapes.from_carrier(self._matrices[time][:, None], self.carrier)[0].astype(np.float32)
        points: Array = matrix[:3, :3] @ (self._rows[time] if self.deforms else box) + matrix[:3, 3:]
        return points

    def _box_and_tolerance(self) -> tuple[Array, float]:
        box = corners_of(self.model.bounds).T.astype(np.float32)
        moments = thinned(np.array(self.times()), 16)
        size = max(np.linalg.norm(np.ptp(self._in_rest_frame(time, box), axis=1)) for time in moments)
        rounding = 1e-6 * max(np.abs(self._matrices[time][:, :3, 3]).max() for time in moments)
        return box, float(max(_TOLERANCE * size, rounding))

    def trial_times(self, frame_time: float, keys: Iterable[float]) -> list[float]:
        """Moments between its samples at which its parabolas may be too far off. None if it is too fast anyway.

        `keys` are the frames of keys that lie between whole ones. Its samples may pass those by.
        """
        if self.is_simulated or self.pieces_per_frame == _MOST_PIECES:
            return []
        box, tolerance = self._box_and_tolerance()
        window: list[Array] = []
        errors = np.zeros(self.count // 2) if self.count > 3 else np.full(1, np.inf)
        for index, time in enumerate(self.times()):
            window = [*window[-3:], self._in_rest_frame(time, box)]
            if index and column_lengths(window[-1] - window[-2]).max() * 2 * self.pieces_per_frame >= frame_time:
                return []
            if len(window) == 4:
                third = window[3] - window[0] - 3 * (window[2] - window[1])
                pieces = errors[(index - 3) // 2 : (index + 1) // 2]
                np.maximum(pieces, _PARABOLA_ERROR * column_lengths(third).max(), out=pieces)
        # A corner on a whole frame makes a large difference too, but no error.
        doubtful = np.flatnonzero(errors > tolerance)
        tried = np.union1d(doubtful[np.argsort(errors[doubtful])[-_TRIALS:]], thinned(doubtful, _TRIALS))
        keyed = [int((key - self.first) * self.pieces_per_frame) for key in keys if 0 < key - self.first < self.length]
        tried = np.union1d(tried, thinned(np.unique(np.array(keyed, int)), _TRIALS))
        return [(piece + eighth / 8) / self.pieces_per_frame for piece in tried.tolist() for eighth in range(1, 8)]

    def _errors(self, trials: list[float], pieces_per_frame: int, box: Array) -> Array:
        """With so many pieces, at those of the trials that lie a quarter of the way from an end of one."""
        errors = []
        for time in trials:
            piece, share = divmod(time * pieces_per_frame, 1)
            if share in (0.25, 0.75):
                samples = [self._in_rest_frame((piece + each) / pieces_per_frame, box) for each in (0, 0.5, 1)]
                near, middle, far = samples if share < 0.5 else samples[::-1]
                errors.append(column_lengths((3 * near + 6 * middle - far) / 8 - self._in_rest_frame(time, box)).max())
        return np.array(errors)

    def is_too_coarse(self, trials: list[float]) -> bool:
        """Once it has samples at those times."""
        box, tolerance = self._box_and_tolerance()
        errors, finer = (self._errors(trials, factor * self.pieces_per_frame, box) for factor in (1, 2))
        would_gain = finer.max() < errors.max() / 1.8 and finer.mean() < errors.mean() / 3
        return bool(errors.max() > (tolerance if would_gain else _JITTER * tolerance))
