"""How a source's results show it, which decides what a recording of its shape has to hold."""

from typing import NamedTuple

from bpy.types import Curves, Material, Object, Scene

from ...materials import copies
from ...properties.object_enums import RESULTS
from ...store import shapes
from ...store.roles import motion_owner_of, sources_of, with_role
from ...store.shapes import Carrier


class Use(NamedTuple):
    results: list[Object]
    carriers: list[Carrier | None]
    #: The materials of its wires.
    worn: list[Material]


def uses_of(scene: Scene, sources: list[Object]) -> dict[Object, Use]:
    results: dict[Object, list[Object]] = {source: [] for source in sources}
    owners = {result: motion_owner_of(result) for result in with_role(scene, *RESULTS)} if sources else {}
    for result in owners:
        for source in sources_of(result):
            results.get(source, []).append(result)
    uses = {}
    for source, own in results.items():
        carriers = list(dict.fromkeys(shapes.carrier_of(source, owners[each]) for each in own))
        worn = (copies.original_of(one) for each in own if isinstance(each.data, Curves) for one in each.data.materials)
        uses[source] = Use(own, carriers or [None], list(filter(None, worn)))
    return uses
