"""Making the viewport's evaluation that of a render, for a while. Exports and recordings can read no other."""

from collections.abc import Container, Iterator
from contextlib import ExitStack, contextmanager

import bpy
from bpy.types import ID, Collection, Curve, GeometryNodeTree, MetaBall, Object, ParticleSettings, Scene, bpy_struct

from ..blender import animation
from ..blender.data import PropertyValue
from ..blender.narrowing import required
from ..blender.scenes.contents import all_objects, with_backgrounds
from ..live import cache as caches
from ..live import handlers
from ..properties.object_enums import RESULTS
from ..properties.scene import scene_settings
from ..store.roles import hidden_sources_of, role_of, sources_of, with_role

#: Pairs of a viewport setting and the render's.
_OF_MODIFIERS = (
    ("show_viewport", "show_render"),
    ("levels", "render_levels"),
    ("steps", "render_steps"),
    ("viewport_resolution", "resolution"),
)
_OF_CURVES = (("resolution_u", "render_resolution_u"), ("resolution_v", "render_resolution_v"))
_OF_SIMPLIFY = [(name, f"{name}_render") for name in ("simplify_subdivision", "simplify_child_particles")]


def _shaping(scene: Scene) -> set[ID]:
    """The sources, and all that their shapes may depend on."""
    kinds = {"OBJECT", "COLLECTION", "NODETREE", "CURVE", "META", "PARTICLE"}
    uses: dict[ID, list[ID]] = {}
    for item, users in bpy.data.user_map(key_types=kinds, value_types=kinds).items():
        for user in users:
            uses.setdefault(user, []).append(item)
    waiting: list[ID] = [source for result in with_role(scene, *RESULTS) for source in sources_of(result)]
    found = set(waiting)
    while waiting:
        new = set(uses.get(waiting.pop(), ())) - found
        found |= new
        waiting += new
    return found


class Borrowing(ExitStack):
    """Settings that are put back at the end."""

    def set(self, owner: bpy_struct, name: str, value: PropertyValue) -> None:
        self._mute_animation(owner, name)
        if (old := getattr(owner, name)) != value:
            setattr(owner, name, value)
            self.callback(setattr, owner, name, old)

    def _mute_animation(self, owner: bpy_struct, name: str) -> None:
        for curve in animation.curves(required(owner.id_data)):
            if not curve.mute and curve.data_path == owner.path_from_id(name):
                curve.mute = True
                self.callback(setattr, curve, "mute", False)

    def copy(self, owner: bpy_struct, name: str, other: str) -> None:
        """Give one setting another's value, on every frame."""
        self.set(owner, name, getattr(owner, other))
        item = required(owner.id_data)
        data = animation.animation_data(item)
        if data is None or owner.path_from_id(other) not in animation.animated_paths(item):
            return
        self.callback(setattr, owner, name, getattr(owner, name))
        if not data.drivers.find(owner.path_from_id(name)):
            animation.drive(owner, name, -1, item, owner.path_from_id(other))
            self.callback(owner.driver_remove, name)


def _has_surface(curve: Curve) -> bool:
    """A render gives a bare line its viewport resolution."""
    is_text_or_surface = type(curve) is not Curve
    filled = curve.dimensions == "2D" and curve.fill_mode != "NONE"
    thick = curve.extrude or curve.bevel_depth or curve.bevel_object
    return is_text_or_surface or filled or bool(thick)


def _give_render_shape(item: ID, changes: Borrowing, hidden: Container[int]) -> None:
    """`hidden` are the sources, by `session_uid`."""
    if isinstance(item, Object) and role_of(item) == "NONE":
        changes.copy(item, "show_instancer_for_viewport", "show_instancer_for_render")
        if item.session_uid in hidden:
            changes.set(item, "hide_viewport", False)
        else:
            changes.copy(item, "hide_viewport", "hide_render")
        for modifier in item.modifiers:
            for name, other in _OF_MODIFIERS:
                if hasattr(modifier, name) and hasattr(modifier, other):
                    changes.copy(modifier, name, other)
    elif isinstance(item, Curve) and _has_surface(item):
        for name, other in _OF_CURVES:
            for owner in (item, *item.splines) if getattr(item, other) else ():
                changes.set(owner, name, getattr(item, other))
    elif isinstance(item, MetaBall):
        changes.copy(item, "resolution", "render_resolution")
    elif isinstance(item, ParticleSettings):
        changes.set(item, "display_percentage", 100)
        changes.copy(item, "child_percent", "rendered_child_count")
        changes.copy(item, "display_step", "render_step")
        changes.set(item, "display_method", "RENDER")
    elif isinstance(item, Collection):
        changes.set(item, "hide_viewport", item.hide_render)
    elif isinstance(item, GeometryNodeTree):
        for node in item.nodes:
            if node.type == "IS_VIEWPORT":
                changes.set(node, "mute", True)


def _end_export(scene: Scene) -> None:
    caches.of(scene).for_export = caches.of(scene).needs_real_lines = False
    scene.update_tag()


@contextmanager
def sources_as_rendered(scene: Scene) -> Iterator[None]:
    """Within the block, the viewport evaluates all of srwire's objects, and sources at the render's level of detail.

    It tags only what it changes, so simulations keep their caches.
    """
    with Borrowing() as changes:
        with handlers.paused():
            for name, other in _OF_SIMPLIFY:
                changes.copy(scene.render, name, other)
            hidden = hidden_sources_of(scene)
            for item in _shaping(scene):
                _give_render_shape(item, changes, hidden)
            own = {obj for obj in all_objects(scene) if role_of(obj) != "NONE"}
            for obj in own:
                changes.set(obj, "hide_viewport", False)
            for collection in (item for each in with_backgrounds(scene) for item in each.collection.children_recursive):
                if not own.isdisjoint(collection.all_objects):
                    changes.set(collection, "hide_viewport", False)
        yield


@contextmanager
def as_rendered(scene: Scene, real_lines: bool = False) -> Iterator[None]:
    """`sources_as_rendered`, with results that are written for an export."""
    with Borrowing() as changes:
        caches.of(scene).for_export = True
        caches.of(scene).needs_real_lines = real_lines
        changes.callback(_end_export, scene)
        scene.update_tag()
        with handlers.paused():
            changes.set(scene_settings(scene), "viewport_detail", 1.0)
        changes.enter_context(sources_as_rendered(scene))
        yield
