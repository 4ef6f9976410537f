"""Putting out a lamp for one dependency graph only. The lamp in the file stays as it is."""

import bpy
from bpy.types import Depsgraph, Light, Object, ShaderNodeTree

from ..narrowing import expect

#: On an evaluated light that is put out: the energy that it had.
_ENERGY = "srwire_energy"


def light_tree(light: Light) -> ShaderNodeTree | None:
    """The node tree that a light really uses."""
    tree = light.node_tree if bpy.app.version >= (5, 1) or light.use_nodes else None
    return tree if isinstance(tree, ShaderNodeTree) else None


def _raw_energy(light: Light) -> float:
    energy: float = light.energy  # type: ignore[attr-defined]
    return energy


def is_out(light: Light) -> bool:
    """Its energy is then −0, which no key gives."""
    return str(_raw_energy(light)) == "-0.0" and light.get(_ENERGY) is not None


def energy_of(light: Light) -> float:
    """Of an evaluated light, as the artist has it."""
    return float(light[_ENERGY]) if is_out(light) else _raw_energy(light)


def put_out(lamp: Object, depsgraph: Depsgraph, out: bool) -> None:
    """It acts on all lamps that share the light."""
    light = expect(lamp.evaluated_get(depsgraph).data, Light)
    if light.is_evaluated and is_out(light) != out:
        light[_ENERGY] = energy = energy_of(light)
        light.energy = -0.0 if out else energy  # type: ignore[attr-defined]
        lamp.update_tag(refresh={"OBJECT"})  # Cycles then looks again, and the light is not copied anew.
