"""The faces by which a result hides lines. Those of many small results are merged, so that one ray tries them all."""

import math
from collections.abc import Hashable, Iterator
from weakref import WeakKeyDictionary

import numpy as np

from ...blender.data import transformed
from ...blender.narrowing import required
from ...blender.objects.model import Model
from ...blender.objects.triangles import triangles_of
from ...core.arrays import Array, lengths
from ...core.drawing.skin import Skin
from ...situation.situation import Situation
from ...sources.rest_shape import Cover, Faces, RestShape, joined_covers
from ...store.problems import scene_setting

_MOST_TRIANGLES = 4_000_000
#: A cover with more triangles is not merged, since its tree would be built again whenever a neighbour changes.
_SMALL = 1000
#: Merged covers differ in size by this factor at most, and lie within so many such sizes: a tree has single precision.
_SIZE_STEP, _REACH = 16, 64

_of_models: WeakKeyDictionary[Model, Skin] = WeakKeyDictionary()
_of_instances: WeakKeyDictionary[RestShape, Cover | None] = WeakKeyDictionary()


def _skin_of(model: Model) -> Skin:
    if model not in _of_models:
        _of_models[model] = Skin(model.positions.astype(float), triangles_of(model).vertices, np.zeros(0, int))
    return _of_models[model]


def _is_surface(model: Model | None) -> bool:
    return model is not None and model.kind == "MESH" and len(model.topology.sizes) > 0


def _instances_cover(situation: Situation, shape: RestShape) -> Cover | None:
    instances = required(shape.instances)
    parts = [
        (Cover(_skin_of(required(each.model)), None, np.eye(4)), instances.matrices[..., instances.which == number])
        for number, each in enumerate(instances.prototypes)
        if _is_surface(each.model) and each.settings.get(".visible_camera", True)
    ]
    if sum(len(cover.skin.triangles) * matrices.shape[2] for cover, matrices in parts) > _MOST_TRIANGLES:
        situation.report(
            situation.object_of(shape),
            f"its instances have more than {_MOST_TRIANGLES:,} triangles, so they hide no lines",
            scene_setting("Show Hidden Lines", "srwire.hidden_lines", "SHOW"),
        )
        return None
    if shape not in _of_instances:
        _of_instances[shape] = joined_covers(parts) if parts else None
    return _of_instances[shape]


def covers_of(situation: Situation, shape: RestShape) -> Iterator[Cover]:
    """The faces of a wire's source, or those of a solid and its instances."""
    yield from shape.covers
    if isinstance(faces := shape.geometry, Faces):
        if _is_surface(faces.model):
            cover = Cover(_skin_of(faces.model), None, np.eye(4), shape.recorded.clips[0] if shape.recorded else None)
            yield cover if cover.clip else joined_covers([(cover, faces.matrix[:3, :, None])])
        if shape.instances is not None and (of_instances := _instances_cover(situation, shape)):
            yield of_instances


def _neighbourhood(cover: Cover) -> Hashable:
    """A key that covers of about one size and place share."""
    corners = transformed(cover.skin.box_corners, cover.matrix)
    level = math.ceil(math.log(float(lengths(np.ptp(corners, axis=0))) + 1e-30, _SIZE_STEP))
    return level, *np.rint(corners.mean(axis=0) / (_REACH * float(_SIZE_STEP) ** level)).tolist()


def _merged(covers: list[Cover]) -> Cover:
    """One cover for several, with its origin among them."""
    placed = [transformed(each.skin.vertices, each.matrix) for each in covers]
    starts = np.cumsum([0, *map(len, placed)])
    triangles = np.concatenate([each.skin.triangles + start for each, start in zip(covers, starts, strict=False)])
    vertices: Array = np.concatenate(placed)
    matrix = np.eye(4)
    matrix[:3, 3] = vertices.mean(axis=0)
    return Cover(Skin(vertices - matrix[:3, 3], triangles, np.zeros(0, int)), None, matrix)


class CoverMerger:
    """Merges small covers, and keeps the outcome for as long as each update asks for it again."""

    def __init__(self) -> None:
        self._earlier: dict[Hashable, Cover] = {}
        self._current: dict[Hashable, Cover] = {}

    def start_update(self) -> None:
        self._earlier, self._current = self._current, {}

    def merged(self, covers: list[Cover]) -> Iterator[Cover]:
        """Fewer covers with the same faces, for covers in one rest frame."""
        neighbours: dict[Hashable, list[Cover]] = {}
        for index, cover in enumerate(covers):
            is_small = len(covers) > 1 and len(cover.skin.triangles) <= _SMALL
            neighbours.setdefault(_neighbourhood(cover) if is_small else index, []).append(cover)
        for members in neighbours.values():
            key = tuple((each.skin, each.matrix.tobytes()) for each in members)
            self._current[key] = members[0] if len(members) == 1 else self._earlier.get(key) or _merged(members)
            yield self._current[key]
