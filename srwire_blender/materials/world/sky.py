"""The world background as a moving observer sees it."""

import math
from functools import partial

from bpy.types import Node, NodeSocket, Scene, ViewLayer, World

from ...blender import nodes
from ...blender.data import assign
from ...blender.graph import Graph
from ...blender.narrowing import required
from ...blender.scenes.contents import uses_cycles
from ...blender.sockets import components, linked_from
from .. import copies, ray_map, rewrite
from ..shader_colors import Effects, implicit_emissions, shift_shaders
from . import edited_copies, sun

#: Besides textures and their coordinates, the nodes whose outputs depend on the ray.
_DIRECTIONAL = {"NEW_GEOMETRY", "CAMERA", "FRESNEL", "LAYER_WEIGHT", "BUMP", "NORMAL_MAP", "TANGENT", "SCRIPT"}


def _world_slots(scene: Scene) -> list[tuple[Scene | ViewLayer, str, World | None]]:
    """Each owner of a world, the name of its property, and the artist's world there."""
    slots: list[tuple[Scene | ViewLayer, str, World | None]] = [(scene, "world", copies.original_of(scene.world))]
    return slots + [(layer, "world_override", copies.original_of(layer.world_override)) for layer in scene.view_layers]


def _light_with(graph: Graph, unedited: Node) -> None:
    """Leave the edited nodes to the camera, and let the artist's own light the scene.

    Cycles skips the unused side of a Mix Shader. So its importance map, for which it evaluates the world half a
    million times or more on each frame, costs what it did and holds the same values.
    """
    for light in unedited.outputs:
        surface = graph.tree.nodes[light.name].inputs["Surface"]
        if seen := linked_from(surface):
            graph.feed(surface, graph.out("ShaderNodeMixShader", rewrite.reaches_camera(graph), light, seen))


def aberrate_world(scene: Scene, shift: bool) -> list[World]:
    """Give the scene and its view layers working copies of their worlds that look through the ray map.

    Returns the worlds whose copies the artist has linked or keyed by hand.
    """
    cycles = uses_cycles(scene)  # EEVEE draws no sun disc.

    def direction(graph: Graph, socket: NodeSocket) -> NodeSocket:
        turned = ray_map.mapped(graph, scene, graph.node("ShaderNodeTexCoord").outputs["Generated"])["Direction"]
        if socket.name in ("Normal", "True Normal", "Incoming", "Reflection"):
            turned = graph.vector("SCALE", turned, -1.0)
        elif socket.name == "Camera":
            turned = graph.out("ShaderNodeVectorTransform", turned, convert_from="WORLD", convert_to="CAMERA")
        elif socket.name == "Object" and (other := rewrite.coordinate_object(socket)):
            turned = rewrite.in_object_space(graph, turned, other)
        return graph.out("ShaderNodeMix", rewrite.reaches_camera(graph), socket, turned, data_type="VECTOR")

    def effects(graph: Graph) -> Effects:
        outputs = ray_map.mapped(graph, scene, graph.node("ShaderNodeTexCoord").outputs["Generated"])
        to_camera = rewrite.reaches_camera(graph)  # The world's volume is also met by other rays.
        log_shift, log_gain = ((to_camera * outputs[name]).socket for name in ("Log Shift", "Log Gain"))
        return Effects(log_shift, log_gain, log_shift, log_gain, 1.0)

    def edit(graph: Graph) -> None:
        unedited = rewrite.add_unedited_group(graph) if graph.tree.is_embedded_data else None
        sun.replace_sky_textures(graph, with_disc=cycles)
        rewrite.replace_coordinates(graph, direction, directions=True)
        if shift:
            shift_shaders(graph, partial(effects, graph))
        if unedited is not None:
            _light_with(graph, unedited)

    rewired = []
    for owner, name, original in _world_slots(scene):
        if original is not None:
            variant = f"{ray_map.ray_map_of(scene).name_full} shift={shift} cycles={cycles}"
            shown, copy = getattr(owner, name), copies.Copies().of_world(original, variant, edit)
            if copy == shown and edited_copies.pass_values_back(copy, original):
                copy = copies.Copies().of_world(original, variant, edit)
            if edited_copies.is_rewired(copy):
                rewired.append(original)
            if hasattr(copy, "cycles") and not has_pattern(original):  # Cycles would make no importance map for it.
                assign(required(copy.cycles), "sampling_method", "NONE")
            assign(owner, name, copy)
    return rewired


def restore_world(scene: Scene) -> None:
    for owner, name, world in _world_slots(scene):
        assign(owner, name, world)


def has_pattern(world: World | None) -> bool:
    """Whether a world, or the original of a copy, may look different in different directions."""
    kinds = (node.type for node in nodes.walk(nodes.tree_of(copies.original_of(world))))
    return any(kind.startswith("TEX_") or kind in _DIRECTIONAL for kind in kinds)


def plain_radiance(world: World | None) -> float:
    """About how bright a world is. A texture counts as white."""
    tree = nodes.tree_of(world)
    if world is None or tree is None:
        return sum(world.color[:]) / 3 if world else 0.0
    emitters = (
        node for node in nodes.walk(tree) if node.type in ("BACKGROUND", "EMISSION") and node.outputs[0].is_linked
    )
    explicit = sum(
        math.prod(1.0 if each.is_linked else max(components(each)[:3]) for each in node.inputs[:2]) for node in emitters
    )
    return explicit + sum(len(implicit_emissions(each)) for each in (tree, *nodes.groups_in(tree)))
