"""Comparing a recording with what Blender evaluates on the current frame."""

import math
from collections.abc import Iterator

import numpy as np
from bpy.types import Depsgraph, Material, Mesh, Object

from ...blender import nodes
from ...blender.attributes import Layer
from ...blender.data import parents_and_targets, same, world_matrix
from ...blender.narrowing import required
from ...blender.objects import model as models
from ...blender.objects.model import Model
from ...core.animation.track import Track
from ...core.arrays import Array, lengths
from ...core.motion.worldline import Worldline
from ...materials import names
from ...materials.reads import RANDOM
from ...sources.instances.probe import Listing
from ...sources.recorded import looks, meshes
from ...sources.recorded.looks import Channel
from ...store import paths, shapes
from .timeline import following_constraints
from .uses import Use

#: Blender's rounding, as a share of the distance from the origin.
_ROUNDING = 2e-6
#: What still counts as the same: a share of a path's or shape's size, of a quaternion, and of a keyed value.
_PATH_TOLERANCE, _SHAPE_TOLERANCE, _TURN_TOLERANCE, _VALUE_TOLERANCE = 1e-5, 5e-5, 2e-5, 1e-4
#: Between two of its samples, a shape may be off by this share of its size.
_BETWEEN_SAMPLES = 1e-2
#: A path that has come to rest may drift on by this share of its top speed.
_DRIFT = 2e-4
#: Attributes that follow from others, or from the object's name.
_DERIVED = (names.OBJECT, names.GENERATED, names.NORMAL, names.ISLAND, RANDOM.attribute)


class PathComparison:
    #: The moments within each frame that are compared too. Halfway, an eased key would equal a linear one.
    subframes: tuple[float, ...] = (3 / paths.SAMPLES_PER_FRAME,)

    def __init__(self, obj: Object) -> None:
        self._obj = obj
        self._first, self._last = paths.frame_range(obj)
        self._samples = np.array(paths.path_of(obj)["samples"], float).reshape(-1, paths.SAMPLE_SIZE)
        places = self._samples[:, :3]
        self._tolerance = _PATH_TOLERANCE * np.ptp(places, axis=0).max() + _ROUNDING * (np.abs(places).max() + 1)
        self._pace = lengths(np.diff(places, axis=0)).max() * paths.SAMPLES_PER_FRAME
        self._turns_by_itself = not following_constraints(obj)
        self._worldline: Worldline | None = None

    def _place_beyond(self, frame: float) -> Array:
        """Where the recording puts it outside the recorded frames. Any light speed that is high enough gives that."""
        frame_time = 4 * self._pace + 1
        if self._worldline is None:
            times = (self._first + np.arange(len(self._samples)) / paths.SAMPLES_PER_FRAME) * frame_time
            self._worldline = Worldline(times, *paths.smooth_samples(paths.path_of(self._obj)))
        return self._worldline.position_at(frame * frame_time)

    def matches(self, frame: float, depsgraph: Depsgraph) -> bool:
        now = paths.pose(self._obj.evaluated_get(depsgraph).matrix_world)
        nearest = min(max(frame, self._first), self._last)
        recorded = self._samples[round((nearest - self._first) * paths.SAMPLES_PER_FRAME)].tolist()
        place = recorded[:3] if frame == nearest else self._place_beyond(frame).tolist()
        turn = min(math.dist(now[3:], [sign * each for each in recorded[3:]]) for sign in (1, -1))
        is_in_place = math.dist(now[:3], place) <= self._tolerance + _DRIFT * self._pace * abs(frame - nearest)
        return bool(is_in_place and (turn <= _TURN_TOLERANCE or not self._turns_by_itself))


def _layers_match(recorded: Layer | None, now: Layer | None) -> bool:
    """Blender drops an attribute that is all zero."""
    if recorded is None or now is None:
        return not any(each.values.any() for each in (recorded, now) if each)
    tolerance = 64 if now.data_type == "INT16_2D" else _VALUE_TOLERANCE  # Those are packed normals.
    is_alike = recorded.domain == now.domain and recorded.values.shape == now.values.shape
    return is_alike and np.allclose(recorded.values, now.values, 0, tolerance, equal_nan=True)


def _meshes_match(holder: Mesh, trial: Mesh, named: set[str]) -> bool:
    """But for the vertices, and for attributes of points and corners that no material reads."""
    recorded, now = models.read_mesh(holder), models.read_mesh(trial)
    read = named | {now.uv_name, now.color_name, models.RELATIVE_NORMALS}
    pairs = [
        (recorded.layers.get(recorded.uv_name), now.layers.get(now.uv_name)),
        (recorded.layers.get(recorded.color_name), now.layers.get(now.color_name)),
    ]
    for name, layer in (recorded.layers | now.layers).items():
        is_ours = name.startswith("srwire") and name in now.layers and name not in _DERIVED
        if is_ours or name in read - {now.uv_name, now.color_name} or layer.domain in ("EDGE", "FACE"):
            pairs.append((recorded.layers.get(name), now.layers.get(name)))
    normals = (
        None if each.normals is None else Layer("FLOAT", "CORNER", each.normals / 100) for each in (recorded, now)
    )
    return (
        same(recorded.topology, now.topology)
        and _layers_match(*normals)
        and np.allclose(required(recorded.texture_space), required(now.texture_space), 1e-3, 1e-4)
        and all(_layers_match(*pair) for pair in pairs)
    )


def _row_at(track: Track, sample: float) -> Array:
    """All vertices (3, V), on the parabola through the three samples of a piece."""
    if not sample % 1:
        return track.row(int(sample))
    piece, share = divmod(sample / 2, 1)
    weights = (1 - share) * (1 - 2 * share), 4 * share * (1 - share), share * (2 * share - 1)
    row: Array = np.tensordot(weights, [track.row(2 * int(piece) + index) for index in range(3)], 1)
    return row


class ShapeComparison:
    """It has to see the first recorded frame before any other."""

    subframes: tuple[float, ...] = (0.5, 0.25)

    def __init__(self, source: Object, use: Use) -> None:
        self._source = source
        self._use = use
        self._holder = required(shapes.holder_of(source))
        self._stored = shapes.stored_on(self._holder)
        self._first, self._last = shapes.frame_range(self._holder)
        self._loaded = {carrier: shapes.load(self._holder, carrier) for carrier in use.carriers}
        self._layout: meshes.Layout | None = None
        self._model: Model | None = None
        self._named: set[str] = set()
        #: Each with its rows among the recorded looks, or else with the value that it has to keep.
        self._channels: list[tuple[Channel, range | looks.Numbers]] = []

    def _recorded_channels(self, materials: list[Material | None]) -> Iterator[tuple[Channel, range]]:
        """Those that still show, whether or not they still have keys."""
        in_use = [*filter(None, materials), *self._use.worn]
        owners = {*in_use, *(group for each in in_use for group in nodes.groups_in(nodes.tree_of(each)))}
        for value in self._stored["keyed"]:
            owner, path = value.get("owner"), value["path"]
            if owner in owners or (owner is None and not path.startswith("nodes[")):
                yield (
                    looks.value_channel(self._source, owner, path),
                    range(value["start"], value["start"] + value["width"]),
                )
        for slot, (start, material) in enumerate(zip(self._stored["tints"], materials, strict=False)):
            if start >= 0:
                yield looks.tint_channel(material, slot), range(start, start + 4)

    def _begin(self, listing: Listing, depsgraph: Depsgraph) -> bool:
        """Returns whether it has the same number of vertices, materials and omissions."""
        layout = meshes.Layout(listing)
        if layout.width != len(self._holder.vertices):
            return False
        self._layout = layout
        self._model, materials = layout.model(listing, self._source, depsgraph)
        self._named = looks.names_read([*materials, *self._use.worn])
        visibility, *keyed = looks.channels_of(self._source, materials, self._use.worn)
        self._channels = [(visibility, range(1) if self._stored["hides"] else (1.0,))]
        self._channels += self._recorded_channels(materials)
        known = {each[2:] for each, _ in self._channels[1:]}
        omissions = self._stored["omissions"].splitlines()
        new = (each for each in keyed if each[2:] not in known and looks.undelayed(each) not in omissions)
        self._channels += [(each, each.read(depsgraph)) for each in new]
        if "color" not in self._named:
            self._channels = [each for each in self._channels if (each[0].owner, each[0].path) != (None, "color")]
        slots = [slot.material for slot in self._source.material_slots]
        shown = slots if self._stored["own_slots"] else list(self._holder.materials)
        is_said = all(meshes.omission(kind) in omissions for kind in meshes.other_kinds(listing, depsgraph))
        return is_said and list(filter(None, shown)) == list(filter(None, materials))

    def _sample_at(self, frame: float) -> float:
        return (frame - self._first) * 2 * self._stored["pieces_per_frame"]

    def _vertices_match(self, frame: float, row: Array, depsgraph: Depsgraph) -> bool:
        chain = np.array([[world_matrix(each, depsgraph)] for each in parents_and_targets(self._source)])
        sample = self._sample_at(frame)
        for carrier, loaded in self._loaded.items():
            matrix = shapes.from_carrier(chain, carrier if loaded.is_carried else None)[0]
            recorded = _row_at(loaded.track, sample)
            packing = self._stored["step"] * np.abs(matrix[:3, :3]).sum(axis=1).max()
            reach = np.abs(chain[..., :3, 3]).max() + np.abs(recorded).max()
            share = _BETWEEN_SAMPLES if sample % 1 else _SHAPE_TOLERANCE
            tolerance = share * np.ptp(recorded, axis=1).max() + packing + _ROUNDING * reach
            if not np.abs(matrix[:3, :3] @ row + matrix[:3, 3:] - recorded).max() <= tolerance:
                return False
        return True

    def _looks_match(self, frame: float, depsgraph: Depsgraph) -> bool:
        if self._sample_at(frame) % 1:
            return True
        recorded = next(iter(self._loaded.values())).looks
        for channel, wanted in self._channels:
            if isinstance(wanted, range):
                wanted = tuple(required(recorded).at(np.array([frame]), wanted)[:, 0].tolist())
            elif frame % 1:
                continue
            now = channel.read(depsgraph)
            if len(now) != len(wanted) or not np.allclose(now, wanted, _VALUE_TOLERANCE, _VALUE_TOLERANCE):
                return False
        return True

    def matches(self, frame: float, listing: Listing | None, depsgraph: Depsgraph) -> bool:
        """Beyond the recorded frames, a recording holds its first or last shape."""
        if listing is None or (self._layout is None and not self._begin(listing, depsgraph)):
            return False
        nearest = min(max(frame, self._first), self._last)
        row = required(self._layout).vertices(listing)
        return (
            row is not None and self._vertices_match(nearest, row, depsgraph) and self._looks_match(nearest, depsgraph)
        )

    def mesh_matches(self, trial: Mesh) -> bool:
        """Whether the first frame had the recorded faces and attributes. It overwrites the mesh `trial`."""
        if self._model is None:
            return True
        trial.clear_geometry()
        meshes.write_model(trial, self._model)
        return _meshes_match(self._holder, trial, self._named)
