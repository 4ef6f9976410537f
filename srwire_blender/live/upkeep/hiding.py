"""Hiding sources while they have a result, and giving them back as they were."""

import bpy
from bpy.types import Depsgraph, Object, Scene

from ...blender.data import INDIRECT_VISIBILITY, assign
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


def set_viewport_hidden(scene: Scene, source: Object, hidden: bool, first_layer: int = 0) -> None:
    for layer in scene.view_layers[first_layer:]:
        if layer.objects.get(source.name) == source:
            source.hide_set(hidden, view_layer=layer)


def _entries_elsewhere(scene: Scene, source: Object) -> list[HiddenSource]:
    others = (each for each in bpy.data.scenes if each != scene)
    return [entry for each in others for entry in scene_settings(each).hidden_sources if entry.object == source]


def hide(scene: Scene, source: Object, depsgraph: Depsgraph | None, with_lines: bool, arrived: bool = False) -> None:
    """Hide a source and note how. One that `arrived` with its result from another file counts as visible."""
    changed = [name for name, value in _hidden_state(source).items() if arrived or getattr(source, name) != value]
    if marked := object_settings(source).hidden_as:
        changed = [name for name in marked.split()[1:] if name != _EYE]
    layer = depsgraph.view_layer if depsgraph else None
    if arrived or not source.hide_get(view_layer=layer):
        changed.append(_EYE)
    elsewhere = _entries_elsewhere(scene, source)
    entry = scene_settings(scene).hidden_sources.add()
    entry.object = source
    entry.changed = elsewhere[0].changed if elsewhere else " ".join(changed)
    _keep_hidden(scene, source, entry, with_lines)


def _keep_hidden(scene: Scene, source: Object, entry: HiddenSource, with_lines: bool) -> None:
    old = entry.sampler
    needed = sampler.is_needed(source)
    if old is not None and not (needed and sampler.is_current(old, source, with_lines)):
        entry.sampler = None
        sampler.release(old)
    if needed and entry.sampler is None:
        entry.sampler = sampler.sampler_of(source, with_lines)
    assign(object_settings(source), "hidden_as", f"hidden {entry.changed}")
    if entry.layers == 0 or source.library:  # A file does not store changes to linked objects.
        for name, value in _hidden_state(source).items():
            assign(source, name, value)
    if "hide_render" in entry.changed and is_only_instanced(source):
        assign(source, "hide_render", False)
    if source.animation_data:
        visibility.hold_hidden(source)
    if entry.layers != len(scene.view_layers):
        set_viewport_hidden(scene, source, True, entry.layers)
        entry.layers = len(scene.view_layers)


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


def _unhide(scene: Scene, source: Object, changed: str) -> None:
    if _EYE in changed.split():
        set_viewport_hidden(scene, source, False)
    if not _entries_elsewhere(scene, source):
        object_settings(source).hidden_as = f"hidden {changed}"  # An older file has only the scene's entry.
        show_in_renders(source)
        object_settings(source).hidden_as = ""


def sync(scene: Scene, sources: set[Object], wired: set[Object], depsgraph: Depsgraph | None) -> None:
    """Make `sources` exactly the objects that srwire keeps hidden in this scene. Those in `wired` have a wire."""
    entries = scene_settings(scene).hidden_sources
    missing = set(sources)
    for index in reversed(range(len(entries))):
        entry = entries[index]  # Removing one may move the others in memory.
        source = entry.object
        if source is not None and source in missing:
            missing.remove(source)
            _keep_hidden(scene, source, entry, source in wired)
            continue
        if source is not None and source not in sources:
            _unhide(scene, source, entry.changed)
        old_sampler = entry.sampler
        entry.object = entry.sampler = None
        entries.remove(index)
        if old_sampler is not None:
            sampler.release(old_sampler)
    for source in missing:
        hide(scene, source, depsgraph, source in wired, arrived=True)
