"""The Sky Texture's sun disc as nodes. With its own disc on, the texture takes no direction, so it cannot be turned.

The disc's light is Cycles' own, as measured from renders: sunlight above the air, less what air, dust
and ozone take on the way down.
"""

import math
from functools import partial
from typing import NamedTuple

from bpy.types import Node, NodeSocket, ShaderNodeTexSky

from ...blender import colors
from ...blender.graph import Graph, Value
from ...blender.narrowing import required
from .. import rewrite


class _Atmosphere(NamedTuple):
    """In linear sRGB: the disc's central radiance × its solid angle, and optical depths towards the zenith."""

    sunlight: tuple[float, ...]
    air: tuple[float, ...]
    dust: tuple[float, ...]
    ozone: tuple[float, ...]
    #: The height in metres over which dust thins by e.
    dust_height: float


_SINGLE = _Atmosphere((204.5, 179.5, 167.2), (0.0516, 0.1014, 0.2375), (0.0266,) * 3, (0, 0, 0), 1200)
_MULTIPLE = _Atmosphere((224.1, 205.5, 187.6), (0.042, 0.103, 0.258), (0.0127, 0.0157, 0.0209), (0.0396, 0.032, 0), 730)
_MODELS = {"NISHITA": _SINGLE, "SINGLE_SCATTERING": _SINGLE, "MULTIPLE_SCATTERING": _MULTIPLE}
_DUST = ("dust_density", "aerosol_density")
_SETTINGS = ("sun_size", "sun_intensity", "sun_elevation", "sun_rotation", "altitude", "air_density", "ozone_density")


def _follow(graph: Graph, owner: Node | NodeSocket, name: str, sky: ShaderNodeTexSky, setting: str) -> None:
    """Give a property the value of one of the sky's settings, keys included."""
    setattr(owner, name, getattr(sky, setting))
    rewrite.follow_animation(graph, sky.path_from_id(setting), owner, name)


def _setting(graph: Graph, sky: ShaderNodeTexSky, name: str) -> Value:
    socket = graph.out("ShaderNodeValue")
    _follow(graph, socket, "default_value", sky, name)
    return graph.value(socket)


def _without_disc(graph: Graph, sky: ShaderNodeTexSky, dust: str) -> NodeSocket:
    twin = graph.node("ShaderNodeTexSky", sky_type=sky.sky_type, sun_disc=False)
    for name in (*_SETTINGS, dust):
        _follow(graph, twin, name, sky, name)
    return twin.outputs[0]


def _disc(graph: Graph, sky: ShaderNodeTexSky, dust_name: str) -> NodeSocket:
    size, intensity, elevation, rotation, altitude, air, ozone = (_setting(graph, sky, each) for each in _SETTINGS)
    model = _MODELS[sky.sky_type]
    dust = _setting(graph, sky, dust_name)
    direction = graph.node("ShaderNodeTexCoord").outputs["Generated"]
    level = graph.math("COSINE", elevation)
    east, north = (level * graph.math(kind, rotation) for kind in ("SINE", "COSINE"))
    sun = graph.out("ShaderNodeCombineXYZ", east, north, graph.math("SINE", elevation))
    # Chords on the unit sphere stand for angles: a disc of radius r covers the solid angle π r².
    radius = graph.math("SINE", size * 0.25) * 2.0
    off = graph.value(graph.vector("DISTANCE", direction, sun)) / radius
    limb = graph.math("SQRT", (1.0 - off * off).at_least(0.0)) * 0.6 + 0.4
    height = graph.value(graph.node("ShaderNodeSeparateXYZ", direction).outputs["Z"])
    shown = graph.math("LESS_THAN", off, 1.0) * graph.math("GREATER_THAN", height, 0.0)
    brightness = shown * limb * intensity / (radius * radius * math.pi)
    # Each layer's path, against that to the zenith, is 1 / sin(elevation) but for the Earth's curve.
    height = height.at_least(0.0)
    paths = (
        air * (altitude / -8000.0).exp() / (height + (height * -11.0).exp() * 0.025),
        dust * (altitude / -model.dust_height).exp() / (height + (height * -30.0).exp() * 0.011),
        ozone / graph.math("SQRT", height * height + 0.0072),
    )
    depths = (graph.dot(paths, each) for each in zip(model.air, model.dust, model.ozone, strict=True))
    srgb = [(depth * -1.0).exp() * light for depth, light in zip(depths, model.sunlight, strict=True)]
    to_working = colors.from_srgb([(1, 0, 0), (0, 1, 0), (0, 0, 1)], colors.to_srgb()).T.tolist()
    return graph.join(*(graph.dot(srgb, row) * brightness for row in to_working))


def has_disc(node: Node) -> bool:
    return isinstance(node, ShaderNodeTexSky) and not node.mute and node.sky_type in _MODELS and node.sun_disc


def _turnable(graph: Graph, sky: ShaderNodeTexSky, with_disc: bool) -> NodeSocket:
    dust = next(name for name in _DUST if hasattr(sky, name))
    seen = _without_disc(graph, sky, dust)
    return graph.vector("ADD", seen, _disc(graph, sky, dust)) if with_disc else seen


def replace_sky_textures(graph: Graph, with_disc: bool) -> None:
    """Replace each Sky Texture that has a sun disc by nodes that take a direction."""
    for sky in [node for node in graph.tree.nodes if isinstance(node, ShaderNodeTexSky) and has_disc(node)]:
        rewrite.replace_output(graph, required(sky.outputs)[0], partial(_turnable, graph, sky, with_disc))
