"""The other scenes that a scene shows: as its background, through strips, or in its compositor."""

from collections.abc import Iterator

from bpy.types import CompositorNodeRLayers, Depsgraph, FreestyleLineSet, LayerCollection, Object, Scene, ViewLayer

from .. import nodes
from ..animation import animated_paths
from ..narrowing import required
from . import sequencer
from .compositing import compositor_trees


def with_backgrounds(scene: Scene) -> list[Scene]:
    """The scene, its Background Scene, that one's, and so on."""
    chain = [scene]
    while (background := chain[-1].background_set) is not None and background not in chain:
        chain.append(background)
    return chain


def all_objects(scene: Scene) -> list[Object]:
    """The objects of a scene and of its backgrounds."""
    if scene.background_set is None:
        return list(scene.objects)
    return list(dict.fromkeys(obj for each in with_backgrounds(scene) for obj in each.objects))


def holds(scene: Scene, obj: Object) -> bool:
    """Whether `obj` is in a scene or in one of its backgrounds."""
    return any(obj.name in each.objects for each in with_backgrounds(scene))


def _shown_directly(scene: Scene) -> Iterator[Scene | None]:
    yield scene.background_set
    yield from (strip.scene for strip in sequencer.scene_strips(scene))
    for tree in compositor_trees(scene):
        yield from (node.scene for node in nodes.walk(tree) if isinstance(node, CompositorNodeRLayers))


def shown_by(scene: Scene) -> list[Scene]:
    """The scene, and every scene that a render of it may evaluate."""
    found = [scene]
    for each in found:
        found += {other for other in _shown_directly(each) if other is not None and other not in found}
    return found


def engine_of(scene: Scene) -> str:
    """Add-ons register engines, so the stubs know only one of the names."""
    return scene.render.engine


def uses_cycles(scene: Scene) -> bool:
    return engine_of(scene) == "CYCLES"


def rendered_layers(scene: Scene) -> list[ViewLayer]:
    return [layer for layer in scene.view_layers if layer.use]


def freestyle_line_sets(scene: Scene) -> list[FreestyleLineSet]:
    """Those that a render draws."""
    drawn = scene.render.use_freestyle and engine_of(scene) != "BLENDER_WORKBENCH"
    layers = (layer for layer in rendered_layers(scene) if drawn and layer.use_freestyle)
    return [each for layer in layers for each in layer.freestyle_settings.linesets if each.show_render]


def _camera_meets(branch: LayerCollection, with_holdouts: bool) -> Iterator[Object]:
    if not branch.collection.hide_render:
        if not branch.exclude and (with_holdouts if branch.holdout else not branch.indirect_only):
            yield from branch.collection.objects
        for child in branch.children:
            yield from _camera_meets(child, with_holdouts)


def shown_layers(scene: Scene, layer: ViewLayer) -> list[ViewLayer]:
    """One of a scene's view layers, and the first of each Background Scene, which is the one that shows."""
    return [layer, *(each.view_layers[0] for each in with_backgrounds(scene)[1:])]


def on_this_frame(obj: Object, depsgraph: Depsgraph, *flags: str) -> list[bool]:
    """Some of an object's flags. During a render, only the evaluated copy has the values of those that are keyed."""
    keyed = animated_paths(obj)
    return [getattr(obj.evaluated_get(depsgraph) if name in keyed else obj, name) for name in flags]


def rendered_objects(depsgraph: Depsgraph, with_holdouts: bool = False) -> set[Object]:
    """Those that a render of a graph's view layer and frame shows to the camera, with those of Background Scenes."""

    def is_shown(obj: Object) -> bool:
        hidden, visible, holdout = on_this_frame(obj, depsgraph, "hide_render", "visible_camera", "is_holdout")
        return visible and not hidden and (with_holdouts or not holdout)

    layers = shown_layers(required(depsgraph.scene), required(depsgraph.view_layer))
    return set(
        filter(is_shown, (obj for each in layers for obj in _camera_meets(each.layer_collection, with_holdouts)))
    )


def _rendered_members(branch: LayerCollection) -> Iterator[Object]:
    if not branch.collection.hide_render:
        yield from () if branch.exclude else branch.collection.objects
        for child in branch.children:
            yield from _rendered_members(child)


def in_rendered_collections(scene: Scene, layer: ViewLayer) -> set[Object]:
    """Those that a render of one view layer takes into account, unless they are hidden themselves."""
    return {obj for each in shown_layers(scene, layer) for obj in _rendered_members(each.layer_collection)}


def in_viewport(scene: Scene, layer: ViewLayer) -> set[Object]:
    layers = shown_layers(scene, layer)
    return {obj for each in layers for obj in each.objects if obj and obj.visible_get(view_layer=each)}
