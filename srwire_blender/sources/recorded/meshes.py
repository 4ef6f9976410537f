"""All the meshes that a source draws, as one: its vertices on any frame, and a mesh that holds the rest."""

from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Depsgraph, Material, Mesh, Object

from ...blender import attributes, geometry
from ...blender.data import same
from ...blender.narrowing import required
from ...blender.objects import merging, particles
from ...blender.objects import model as models
from ...blender.objects.model import Model
from ...core.arrays import Array
from ...materials.override import reads_of_overrides
from ...materials.reads import RANDOM, Reads, reads_of, together
from ...store.roles import hidden_sources_of, role_of
from ..instances import probe
from ..instances.instance_values import values_of
from ..instances.probe import Listing, Thing
from ..models import ModelOptions, mesh_of, whole_model
from ..realizing import with_slots
from ..source_geometry import materials_by_uid

_OTHER_KINDS = {"CURVES": "hair", "POINTCLOUD": "points", "VOLUME": "volumes", "LIGHT": "lamps"}


def listings_of(sources: list[Object], depsgraph: Depsgraph) -> list[Listing | None]:
    """Of converted sources, as they are now rather than as they were recorded. None for one with nothing to draw."""
    hidden = hidden_sources_of(required(depsgraph.scene))
    sampled = {source for source in sources if hidden[source.session_uid].sampler is not None}
    found = probe.list_sources(depsgraph, hidden, list(sampled)) if sampled else {}
    return [
        found.get(source.session_uid) if source in sampled else probe.listing_of_plain(source.evaluated_get(depsgraph))
        for source in sources
    ]


def _is_mesh(thing: Thing) -> bool:
    return thing.type == "MESH" and thing.shows_self and role_of(thing.owner) in ("NONE", "MARK", "SAMPLER")


class _Drawn(NamedTuple):
    """One mesh: its number among the listing's things, and its vertices (V, 3)."""

    thing: int
    vertices: Array
    #: Enough to tell whether its topology has changed.
    topology: tuple[Array | int, ...]


def _drawn(listing: Listing | None) -> list[_Drawn]:
    found = []
    for number, thing in enumerate(listing.things) if listing else ():
        if _is_mesh(thing):
            with mesh_of(thing) as mesh:
                if mesh is not None and len(mesh.edges):
                    links = geometry.corner_vertices(mesh) if len(mesh.polygons) else geometry.edge_vertices(mesh)
                    count = int((required(listing).which == number).sum())
                    topology = len(mesh.vertices), len(mesh.edges), count, links
                    found.append(_Drawn(number, attributes.positions(mesh), topology))
    return found


class Layout:
    """The order in which a source's meshes and their instances are joined. It is fixed on the first frame."""

    def __init__(self, listing: Listing) -> None:
        drawn = _drawn(listing)
        self._topology = tuple(each.topology for each in drawn)
        mirrored = merging.are_mirrors(listing.matrices)
        #: A mesh, those of its instances that are mirrored or those that are not, and which of the two.
        self._groups = [
            (index, chosen, is_mirror)
            for index, each in enumerate(drawn)
            for is_mirror in (False, True)
            if (chosen := mirrored[listing.which == each.thing] == is_mirror).any()
        ]
        #: How many vertices that makes.
        self.width = sum(len(drawn[index].vertices) * int(chosen.sum()) for index, chosen, _ in self._groups)
        #: Whether it is more than the source's own mesh.
        self.is_merged = len(drawn) != 1 or drawn[0].topology[2] != 1

    def vertices(self, listing: Listing | None) -> Array | None:
        """(3, V) in the source's own coordinates. None if the topology is another."""
        drawn = _drawn(listing)
        if listing is None or not same(tuple(each.topology for each in drawn), self._topology):
            return None
        parts = []
        for index, chosen, _ in self._groups:
            matrices = listing.matrices[..., listing.which == drawn[index].thing][..., chosen]
            is_in_place = np.array_equal(matrices, np.eye(4)[:3, :, None])
            parts.append(
                drawn[index].vertices if is_in_place else merging.placed_points(drawn[index].vertices, matrices)
            )
        return np.ascontiguousarray(np.concatenate(parts).T, np.float32)

    def model(self, listing: Listing, source: Object, depsgraph: Depsgraph) -> tuple[Model, list[Material | None]]:
        """With its materials. It has all that any material may read, since the artist may yet change those."""
        scene = required(depsgraph.scene)
        drawn = _drawn(listing)
        slots: list[int | None] = []
        parts = []
        for index, chosen, is_mirror in self._groups:
            thing = listing.things[drawn[index].thing]
            rows = np.flatnonzero(listing.which == drawn[index].thing)[chosen]
            reads = together([Reads(coordinates=True), reads_of_overrides(scene), *map(reads_of, thing.materials)])
            is_moved = self.is_merged or not np.array_equal(listing.matrices[..., rows[0]], np.eye(4)[:3])
            with mesh_of(thing) as mesh:
                model = whole_model(required(mesh), thing, ModelOptions(reads, is_moved, True, True), None)
            if not is_moved:
                return model, thing.materials
            values = {
                each.attribute: values_of(each, listing, source.evaluated_get(depsgraph), scene.frame_current)[rows]
                for each in (reads.inputs | {RANDOM} if self.is_merged else ())
            }
            model = with_slots(model, tuple(each.session_uid if each else None for each in thing.materials), slots)
            parts.append(
                merging.repeated(merging.flipped(model) if is_mirror else model, listing.matrices[..., rows], values)
            )
        return merging.joined(parts), materials_by_uid(slots)


def other_kinds(listing: Listing, depsgraph: Depsgraph) -> list[str]:
    """What a solid would show beside meshes."""
    found = {_OTHER_KINDS.get(thing.type) for thing in listing.things if thing.shows_self and _has_any(thing)}
    found |= {"Grease Pencil" for thing in listing.things if thing.type == "GREASEPENCIL"}
    own = (thing.owner for thing in listing.things if thing.is_own and thing.shows_particles)
    found |= {"hair" for owner in own if list(particles.hair_modifiers(owner, depsgraph))}
    return sorted(filter(None, found))


def omission(kind: str) -> str:
    """The words for one of the `other_kinds`."""
    return f"its solid shows no {kind}"


def _has_any(thing: Thing) -> bool:
    """Geometry Nodes leave bare curves about, which no render shows."""
    return thing.type != "CURVES" or thing.owner.type == "CURVES"


def write_model(mesh: Mesh, model: Model) -> None:
    """Into an empty mesh."""
    models.write_topology(mesh, model)
    if not len(model.topology.sizes):
        mesh.edges.add(len(model.topology.edges))
        attributes.write(mesh, ".edge_verts", model.topology.edges, "INT32_2D", "EDGE")
    for layer_name, layer in model.layers.items():
        models.write_layer(mesh, layer_name, layer)
    models.write_defaults(mesh, model)
    if model.normals is not None:
        mesh.normals_split_custom_set(model.normals)
    mesh.update()


def new_holder(name: str, model: Model, materials: list[Material | None]) -> Mesh:
    mesh = bpy.data.meshes.new(name)
    write_model(mesh, model)
    for material in materials:
        mesh.materials.append(material)
    return mesh
