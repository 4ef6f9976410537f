"""What Cycles makes of a particle system: strands of hair, and the values of the Particle Info node."""

import numpy as np
from bpy.types import Depsgraph, Mesh, Object, ParticleSystem, ParticleSystemModifier

from ...core.arrays import Array, lengths, ratio
from ..attributes import Layer, gather
from ..data import transformed
from ..narrowing import expect, required
from . import random_values
from .model import Model, Topology

#: By the node's output, a particle's property and its width.
_INFO = {
    "Lifetime": ("lifetime", 1),
    "Location": ("location", 3),
    "Size": ("size", 1),
    "Velocity": ("velocity", 3),
    "Angular Velocity": ("angular_velocity", 3),
    "Age": ("birth_time", 1),
}


def particle_info(system: ParticleSystem, output: str, indices: Array, frame: float) -> Array:
    """(N,) or (N, 3). Children have none, and get zero."""
    count = len(system.particles)
    if output in _INFO:
        values = gather(system.particles, *_INFO[output], np.float32)
    else:
        values = np.arange(count) if output == "Index" else random_values.of_particles(np.arange(count))
    values = frame - values if output == "Age" else values
    with_zero = np.concatenate([values, np.zeros((1, *values.shape[1:]))])
    return with_zero.take(indices, axis=0, mode="clip")


def exist_throughout(system: ParticleSystem, indices: Array, first: float, last: float) -> Array:
    """Which of some particles (N,) are drawn all the way from one frame to another. Children count as that."""
    settings = required(system.settings)
    lasts = np.ones(len(system.particles) + 1, bool)
    if settings.type == "EMITTER" and not settings.show_unborn:
        lasts[:-1] &= gather(system.particles, "birth_time", 1, np.float32) <= first
    if settings.type == "EMITTER" and not settings.use_dead:
        lasts[:-1] &= gather(system.particles, "die_time", 1, np.float32) > last
    return lasts.take(indices, mode="clip")


def hair_modifiers(obj: Object, depsgraph: Depsgraph) -> list[ParticleSystemModifier]:
    """Those of an object's particle systems that are drawn as strands."""
    found = []
    for modifier in obj.modifiers:
        is_on = modifier.show_render if depsgraph.mode == "RENDER" else modifier.show_viewport
        if is_on and isinstance(modifier, ParticleSystemModifier):
            settings = required(required(modifier.particle_system).settings)
            if settings.type == "HAIR" and settings.render_type == "PATH":
                found.append(modifier)
    return found


def _strands(system: ParticleSystem) -> range:
    """Children stand in for their parents."""
    parents, children = len(system.particles), len(system.child_particles)
    return range(parents, parents + children) if children else range(parents)


def _steps(system: ParticleSystem, depsgraph: Depsgraph) -> int:
    settings = required(system.settings)
    halvings = settings.render_step if depsgraph.mode == "RENDER" else settings.display_step
    return (1 << halvings) + 1 + (settings.kink_extra_steps if settings.kink == "SPIRAL" else 0)


def hair_point_count(modifier: ParticleSystemModifier, depsgraph: Depsgraph) -> int:
    system = required(modifier.particle_system)
    return len(_strands(system)) * _steps(system, depsgraph)


def _radii(system: ParticleSystem, points: Array) -> Array:
    """For strands (n, steps, 3)."""
    settings = required(system.settings)
    along = np.cumsum(lengths(np.diff(points, axis=1, prepend=points[:, :1])), axis=1)
    power = 1 + settings.shape if settings.shape < 0 else 1 / max(1 - settings.shape, 1e-6)
    left = np.maximum(1 - ratio(along, along[:, -1:]), 0) ** power
    radii: Array = (
        (left * (settings.root_radius - settings.tip_radius) + settings.tip_radius) * settings.radius_scale / 2
    )
    if settings.use_close_tip:
        radii[:, -1] = 0
    return radii.astype(np.float32)


def _root_layers(mesh: Mesh, modifier: ParticleSystemModifier) -> dict[str, Layer]:
    """The emitter's UV maps, the one that renders first, and its colours, at each strand's root."""
    system = required(modifier.particle_system)
    strands = _strands(system)
    particles = [system.particles[min(index, len(system.particles) - 1)] for index in strands]
    layers = {}
    for number, uv_map in sorted(enumerate(mesh.uv_layers), key=lambda each: not each[1].active_render):
        at_roots = zip(strands, particles, strict=True)
        uvs = [
            system.uv_on_emitter(modifier, particle=each, particle_no=index, uv_no=number)[:]
            for index, each in at_roots
        ]
        layers[uv_map.name] = Layer("FLOAT2", "CURVE", np.array(uvs, np.float32))
    for number, colors in enumerate(mesh.vertex_colors):
        at_roots = zip(strands, particles, strict=True)
        rgb = np.array(
            [system.mcol_on_emitter(modifier, each, particle_no=index, vcol_no=number)[:] for index, each in at_roots]
        )
        linear = np.where(rgb < 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
        layers[colors.name] = Layer("FLOAT_COLOR", "CURVE", np.pad(linear, ((0, 0), (0, 1)), constant_values=1))
    return layers


def read_hair(obj: Object, modifier: ParticleSystemModifier, depsgraph: Depsgraph) -> Model:
    """The strands of one of an evaluated mesh object's systems, of which it has at least one."""
    system = required(modifier.particle_system)
    strands, steps = _strands(system), _steps(system, depsgraph)
    points = np.empty((len(strands), steps, 3))
    for row, index in zip(points, strands, strict=True):
        row[:] = [system.co_hair(obj, particle_no=index, step=step)[:] for step in range(steps)]
    for step in range(1, steps):  # A strand that ends early has no more points.
        ended = ~points[:, step].any(axis=1)
        points[ended, step] = points[ended, step - 1]
    points = transformed(points, np.array(obj.matrix_world.inverted_safe()))
    mesh = expect(obj.data, Mesh)
    layers = {"radius": Layer("FLOAT", "POINT", _radii(system, points).ravel())} | _root_layers(mesh, modifier)
    space = mesh.texspace_location[:], mesh.texspace_size[:]
    topology = Topology(np.full(len(strands), steps, np.int32))
    return Model("CURVES", points.reshape(-1, 3).astype(np.float32), topology, layers, texture_space=space)
