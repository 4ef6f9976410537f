"""Sorting wires into batches, and keeping those from one update to the next."""

from collections.abc import Hashable

from ..blender.narrowing import geometry_of
from ..situation.failures import FAILURES, failure_message
from ..situation.situation import Situation
from ..sources.rest_shape import Edges, RestShape
from ..store.problems import FIXED_DETAIL, SHOW_SOURCE
from . import clocks
from .batch import AUTOMATIC_LIMIT, Batch
from .recorded_wires import RecordedWire
from .wires import WireBatch

#: A wire with more points than this is computed alone.
_SMALL = 5000
#: The most shapes in a batch, since an edit to one rewrites them all.
_BATCH = 250


def _is_small_wire(shape: RestShape) -> bool:
    if not isinstance(shape.geometry, Edges) or shape.clock is not None or shape.recorded:
        return False
    return len(shape.geometry.edges) * (shape.style.pieces or 8) < _SMALL


def is_plain_wire(shape: RestShape, situation: Situation) -> bool:
    """Whether it is a wire that shows its edges and nothing else, all of them whole."""
    has_edges = isinstance(shape.geometry, Edges) and len(shape.geometry.edges) > 0
    return has_edges and not shape.style.outline and situation.settings.hidden_lines == "SHOW"


def _sorted_into_batches(situation: Situation, real_shapes: dict[int, RestShape]) -> list[list[RestShape]]:
    lists: dict[Hashable, list[RestShape]] = {}
    for group, shapes in situation.groups.items():
        for shape in (real_shapes.get(each.uid, each) for each in shapes if is_plain_wire(each, situation)):
            key = (group, shape.style.pieces, shape.style.details) if _is_small_wire(shape) else shape.uid
            lists.setdefault(key, []).append(clocks.with_turned_hand(shape, situation))
    return [each[start : start + _BATCH] for each in lists.values() for start in range(0, len(each), _BATCH)]


def _is_reusable(batch: Batch, shapes: list[RestShape], situation: Situation, reread: set[int]) -> bool:
    if batch.shapes != shapes:
        return False
    # Someone else may have written to the data: the artist, or another scene.
    doubtful = [(index, shape) for index, shape in enumerate(shapes) if shape.uid in reread] if reread else []
    return all(batch.is_intact(index, geometry_of(situation.object_of(shape))) for index, shape in doubtful)


class Batches:
    """A scene's batches, by the `session_uid`s of their results."""

    def __init__(self) -> None:
        self._batches: dict[tuple[int, ...], Batch] = {}

    def write(self, situation: Situation, real_shapes: dict[int, RestShape], reread: set[int], hold: bool) -> set[int]:
        """Write the geometry of every wire that is out of date. Returns the large ones whose size has changed.

        For a wire with instances, `real_shapes` holds the edges to write.
        """
        previous = self._batches
        self._batches = {}
        resized = set()
        waiting = _sorted_into_batches(situation, real_shapes)
        for shapes in waiting:
            uids = tuple(shape.uid for shape in shapes)
            batch = previous.pop(uids, None)
            if batch is None or not _is_reusable(batch, shapes, situation, reread):
                batch = (RecordedWire if shapes[0].recorded else WireBatch)(shapes, batch)
            size = len(batch.positions)
            first = situation.object_of(shapes[0])
            try:
                batch.update(situation, hold)
            except FAILURES as error:
                if len(shapes) > 1:  # The halves are tried, so that the others are drawn and the right one is named.
                    waiting += shapes[: len(shapes) // 2], shapes[len(shapes) // 2 :]
                else:
                    situation.report(first, failure_message(error), SHOW_SOURCE)
                continue
            self._batches[uids] = batch
            if not batch.complete:
                situation.report(
                    first, f"it needs more than {AUTOMATIC_LIMIT:,} automatic points; set a fixed number", FIXED_DETAIL
                )
            if len(shapes) == 1 and len(batch.positions) != size:
                resized.add(uids[0])
        return resized

    def shaded_in_material(self) -> frozenset[int]:
        return frozenset(uids[0] for uids, batch in self._batches.items() if batch.shades_in_material)

    def clip_ranges(self) -> list[tuple[float, float]]:
        return [batch.clip_range for batch in self._batches.values() if batch.clip_range]
