"""What materials ask of each instance: its Random, its instancer's attributes, its particle."""

from collections.abc import Iterator
from typing import Protocol, runtime_checkable

import numpy as np
from bpy.types import ID, Object, PointCloud

from ...blender import attributes
from ...blender.narrowing import original
from ...blender.objects import random_values
from ...blender.objects.particles import particle_info
from ...blender.objects.settings import shader_property
from ...core.arrays import Array
from ...materials.reads import ObjectInput
from .probe import Listing

#: Blender 4.3 gives Python no way to the attributes of instances.
CAN_READ_ATTRIBUTES = hasattr(Object, "evaluated_geometry")


@runtime_checkable
class _GeometrySet(Protocol):
    """The stubs lack it."""

    def instances_pointcloud(self) -> PointCloud | None: ...

    def instance_references(self) -> list["_GeometrySet | ID | None"]: ...


def _as_rgba(values: Array) -> Array:
    """Numbers (N,) or vectors (N, k), as a shader takes them."""
    rgba = np.zeros((len(values), 4), np.float32)
    rgba[:, 3] = 1
    rgba[:, : values.shape[1] if values.ndim > 1 else 3] = values.reshape(len(values), -1)
    return rgba


def _instance_numbers(cloud: PointCloud, ids: Array) -> Array:
    """Which instance each of a run of rows belongs to, from their persistent IDs (n,) at that level.

    Blender uses the `id` attribute if there is one, and makes up another ID where that repeats.
    """
    given = attributes.read_layer(cloud, "id")
    if given is None:
        return ids
    known, first = np.unique(given.values, return_index=True)
    is_new = np.append(True, ids[1:] != ids[:-1])
    place = np.minimum(np.searchsorted(known, ids[is_new]), len(known) - 1)
    is_known = known[place] == ids[is_new]
    count = np.arange(len(place))
    latest = np.maximum.accumulate(np.where(is_known, count, 0))
    numbers = np.minimum(first[place[latest]] + count - latest, len(given.values) - 1)
    of_rows: Array = numbers[np.cumsum(is_new) - 1]
    return of_rows


def _from_geometry(
    geometry: _GeometrySet, name: str, listing: Listing, rows: Array, depth: int, owner: Object
) -> Iterator[tuple[Array, Array]]:
    """Rows and their values, outer instances first. The `rows` lie below `geometry`, which is at `depth`."""
    cloud = geometry.instances_pointcloud()
    if cloud is None or not len(rows):
        return
    depths = (listing.ids[rows] != random_values.NO_ID).sum(axis=1)
    of_owner = np.array([thing.owner == owner for thing in listing.things])[listing.which[rows]]
    is_component = of_owner & (depths == depth + 1)
    depth += bool(is_component.any())  # Beside other components, the instances are a level of their own.
    rows, depths = rows[~is_component], depths[~is_component]
    if not len(rows):
        return
    numbers = _instance_numbers(cloud, listing.ids[rows, depths - depth - 1])
    if layer := attributes.read_layer(cloud, name):
        yield rows, _as_rgba(layer.values[numbers])
    reference = attributes.read(cloud, ".reference_index", np.zeros(0, int))[numbers]
    for number, inner in enumerate(geometry.instance_references()):
        if isinstance(inner, _GeometrySet):
            yield from _from_geometry(inner, name, listing, rows[reference == number], depth + 1, owner)


def _from_nodes(name: str, listing: Listing) -> Iterator[tuple[Array, Array]]:
    depths = listing.depths
    for number, thing in enumerate(listing.things):
        if not (thing.is_own and any(modifier.type == "NODES" for modifier in thing.owner.modifiers)):
            continue
        geometry: _GeometrySet = thing.owner.evaluated_geometry()  # type: ignore[func-returns-value, assignment]
        for row in np.flatnonzero(listing.which == number).tolist():
            end = row + 1 + int(np.argmax(np.append(depths[row + 1 :], 0) <= depths[row]))
            yield from _from_geometry(geometry, name, listing, np.arange(row + 1, end), depths[row], thing.owner)


def _property(wanted: ObjectInput, listing: Listing, source: Object) -> Array:
    of_things = []
    for thing in listing.things:
        instancers = [thing.particles.settings if thing.particles else None, source, source.data]
        owners = [*(instancers if wanted.kind == "INSTANCER" else []), thing.owner, thing.data]
        of_things.append(shader_property(owners, wanted.name) or (0.0,) * 4)
    values = np.array(of_things, np.float32).take(listing.which, axis=0)
    if wanted.kind == "INSTANCER" and CAN_READ_ATTRIBUTES:
        for rows, found in _from_nodes(wanted.name, listing):
            values[rows] = found
    return values


def _of_particles(output: str, listing: Listing, frame: float) -> Array:
    values = np.zeros((len(listing.which), 4), np.float32)
    for number, thing in enumerate(listing.things):
        if thing.particles is not None:
            rows = listing.which == number
            values[rows] = _as_rgba(particle_info(thing.particles, output, listing.ids[rows, 0], frame))
    return values


def random_of(listing: Listing, source: Object) -> Array:
    hashes = np.array([random_values.name_hash(original(thing.owner).name) for thing in listing.things])
    return random_values.of_instances(hashes[listing.which], listing.ids, random_values.name_hash(source.name))


def values_of(wanted: ObjectInput, listing: Listing, source: Object, frame: float) -> Array:
    """(N, 3) for an evaluated source. A location is in the source's own coordinates."""
    match wanted.kind:
        case "RANDOM":
            rgba = _as_rgba(random_of(listing, source))
        case "LOCATION":
            rgba = _as_rgba(listing.matrices[:, 3].T)
        case "FROM_INSTANCER":
            rgba = _as_rgba(listing.uvs if wanted.name == "UV" else listing.generated / 2 + 0.5)
        case "PARTICLE":
            rgba = _of_particles(wanted.name, listing, frame)
        case "OBJECT" | "INSTANCER":
            rgba = _property(wanted, listing, source)
    return np.ascontiguousarray(rgba[:, [3, 3, 3]] if wanted.alpha else rgba[:, :3])
