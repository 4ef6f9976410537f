"""Hiding sources while they have a result, and giving them back as they were."""

from collections.abc import Collection, Iterable

import bpy
from bpy.types import Object, Scene, ViewLayer

from ...blender.data import INDIRECT_VISIBILITY, assign
from ...blender.narrowing import required
from ...properties.object import object_settings
from ...properties.scene import HiddenSource, scene_settings
from ...store.roles import is_only_instanced
from . import sampler, visibility

#: In `HiddenSource.changed`: the Outliner's eye, which hides an object in the viewport.
_EYE = "eye"


def _hidden_state(source: Object) -> dict[str, bool]:
    if source.type == "META":  # Blender does not build the surface of a metaball that is disabled in renders.
        return dict.fromkeys(("visible_camera", *INDIRECT_VISIBILITY), False)
    # A child that is disabled in renders is no longer instanced by its parent, and never renders by itself anyway.
    return {} if is_only_instanced(source) else {"hide_render": True}


def set_viewport_hidden(scene: Scene, objects: Iterable[Object], hidden: bool, first_layer: int = 0) -> None:
    """Close or open the eyes of some objects, in each view layer that has them."""
    chosen = set(objects)
    for layer in scene.view_layers[first_layer:] if chosen else ():
        for obj in chosen.intersection(layer.objects):
            obj.hide_set(hidden, view_layer=layer)


def _hidden_elsewhere(scene: Scene) -> dict[Object | None, str]:
    """The sources that other scenes keep hidden, with what was changed for that."""
    others = (each for each in bpy.data.scenes if each != scene)
    return {entry.object: entry.changed for each in others for entry in scene_settings(each).hidden_sources}


def _changes_for(source: Object, layer: ViewLayer | None, arrived: bool) -> str:
    """What hiding a source will change, as `HiddenSource.changed` has it."""
    changed = [name for name, value in _hidden_state(source).items() if arrived or getattr(source, name) != value]
    if marked := object_settings(source).hidden_as:
        changed = [name for name in marked.split()[1:] if name != _EYE]
    return " ".join([*changed, _EYE] if arrived or not source.hide_get(view_layer=layer) else changed)


def _add_entries(scene: Scene, sources: Collection[Object], layer: ViewLayer | None, arrived: bool) -> None:
    """Sources that have `arrived` with their results from another file count as visible."""
    elsewhere = _hidden_elsewhere(scene) if sources else {}
    for source in sources:
        entry = scene_settings(scene).hidden_sources.add()
        entry.object = source
        entry.changed = elsewhere[source] if source in elsewhere else _changes_for(source, layer, arrived)


def note_visibility(scene: Scene, sources: Collection[Object], layer: ViewLayer) -> None:
    """Note how new sources are shown now, to give that back later. The next `sync` hides them."""
    _add_entries(scene, sources, layer, arrived=False)


def _keep_hidden_in_renders(source: Object, entry: HiddenSource) -> None:
    assign(object_settings(source), "hidden_as", f"hidden {entry.changed}")
    if entry.layers == 0 or source.library:  # A file does not store changes to linked objects.
        for name, value in _hidden_state(source).items():
            assign(source, name, value)
    if "hide_render" in entry.changed and is_only_instanced(source):
        assign(source, "hide_render", False)
    if source.animation_data:
        visibility.hold_hidden(source)


def _hide_in_new_layers(scene: Scene, entries: dict[Object, HiddenSource]) -> None:
    """An eye is closed only once, so that the artist can open it again."""
    count = len(scene.view_layers)
    for known in {entry.layers for entry in entries.values()} - {count}:
        due = {source: entry for source, entry in entries.items() if entry.layers == known}
        set_viewport_hidden(scene, due, True, known)
        for entry in due.values():
            entry.layers = count


def show_in_renders(source: Object) -> None:
    """Give a hidden source its own visibility in renders back, and the animation of that."""
    changed = object_settings(source).hidden_as.split()
    for name, value in _hidden_state(source).items():
        if name in changed:
            setattr(source, name, not value)
    visibility.release(source)


def hide_in_renders(source: Object) -> None:
    for name, value in _hidden_state(source).items():
        assign(source, name, value)
    if source.animation_data:
        visibility.hold_hidden(source)


def _unhide(scene: Scene, changes: dict[Object, str]) -> None:
    """`changes` says for each source what hiding it has changed."""
    set_viewport_hidden(scene, (source for source, changed in changes.items() if _EYE in changed.split()), False)
    for source in changes.keys() - _hidden_elsewhere(scene) if changes else ():
        object_settings(source).hidden_as = f"hidden {changes[source]}"  # An older file has only the scene's entry.
        show_in_renders(source)
        object_settings(source).hidden_as = ""


def sync(scene: Scene, sources: set[Object], wired: set[Object]) -> None:
    """Make `sources` exactly the objects that srwire keeps hidden in this scene. Those in `wired` have a wire."""
    listed = scene_settings(scene).hidden_sources
    samplers = {entry.sampler for entry in listed}
    missing, given_back = set(sources), {}
    for index in reversed(range(len(listed))):
        entry = listed[index]  # Removing one may move the others in memory.
        source = entry.object
        if source is not None and source in missing:
            missing.remove(source)
            continue
        if source is not None and source not in sources:
            given_back[source] = entry.changed
        entry.object = entry.sampler = None
        listed.remove(index)
    _unhide(scene, given_back)
    _add_entries(scene, missing, None, arrived=True)
    entries = {required(entry.object): entry for entry in listed}
    sampler.give_samplers(entries, wired)
    sampler.remove_unused(samplers - {entry.sampler for entry in listed})
    for source, entry in entries.items():
        _keep_hidden_in_renders(source, entry)
    _hide_in_new_layers(scene, entries)
