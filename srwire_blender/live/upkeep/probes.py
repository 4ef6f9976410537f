"""The probe: a scene has one while any of its hidden sources has a sampler."""

import bpy
from bpy.types import Collection, Object, Scene

from ...blender import nodes
from ...blender.data import assign
from ...properties.scene import scene_settings
from ...results.retiring import remove_together
from ...sources.instances.probe import SAMPLERS
from ...store.roles import new_object
from .dependencies import depend_on
from .hiding import set_viewport_hidden


def _new_probe(scene: Scene) -> Object:
    probe = new_object("srwire Probe", bpy.data.meshes.new("srwire probe"), "PROBE", scene.collection)
    probe.hide_select = True
    probe[SAMPLERS] = samplers = bpy.data.collections.new(".srwire samplers")
    samplers[nodes.MARK] = "samplers"
    graph, _, output = nodes.new_geometry_group("probe")
    graph.feed(output, graph.out("GeometryNodeCollectionInfo", samplers, True, True))
    nodes.add_modifier(probe, "srwire probe", graph.tree)
    return probe


def _is_own(probe: Object, scene: Scene) -> bool:
    """A copy of the scene shares the probe or its collection, which only the probe and its node tree may use."""
    samplers: Collection | None = probe.get(SAMPLERS)
    is_whole = samplers is not None and len(probe.modifiers) == 1 and not probe.library
    return is_whole and probe.users == 1 and probe.name in scene.collection.objects and probe[SAMPLERS].users == 2


def reconcile_probe(scene: Scene, probes: list[Object]) -> bool:
    """`probes` are those in the scene now. Returns whether the dependency graph has more to evaluate."""
    wanted = {entry.sampler for entry in scene_settings(scene).hidden_sources if entry.sampler}
    probe = next((each for each in probes if wanted and _is_own(each, scene)), None)
    for other in (each for each in probes if each != probe):
        if len(other.users_scene) > 1 and other.name in scene.collection.objects:
            scene.collection.objects.unlink(other)
        else:
            remove_together([other])
    if not wanted:
        return False
    probe = probe or _new_probe(scene)
    samplers = probe[SAMPLERS].objects
    present = set(samplers)
    for sampler in present - wanted:
        samplers.unlink(sampler)
    for sampler in wanted - present:
        samplers.link(sampler)
    layers = (layer for layer in scene.view_layers if probe.name in layer.objects)
    is_hidden = probe.hide_render or probe.hide_viewport or any(probe.hide_get(view_layer=layer) for layer in layers)
    if is_hidden:
        assign(probe, "hide_render", False)
        assign(probe, "hide_viewport", False)
        set_viewport_hidden(scene, [probe], False)
    return depend_on(probe, wanted) or is_hidden
