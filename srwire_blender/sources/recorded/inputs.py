"""All that a recording depends on, and a cache key for it: while the key stays the same, so does the animation.

A new key proves nothing. It only calls for a comparison of the recording with what Blender evaluates.
"""

from collections.abc import Callable, Container, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import ID, Collection, FCurve, GeometryNodeTree, Material, Mesh, Object, Scene

from ...blender import animation, attributes, nodes
from ...blender.digest import Plain, digest
from ...blender.narrowing import properties_of
from ...blender.scenes import simulations
from ...blender.scenes.contents import all_objects
from ...store.roles import role_of, visibility_player
from ...store.verdicts import Kind
from . import looks
from .settings import ARTISTS_ROLES, Description, Properties, artists_curves, describe, weights_digest

#: The settings of a scene that simulations read.
_PHYSICS = (
    "gravity",
    "use_gravity",
    "unit_settings",
    "rigidbody_world",
    "frame_start",
    "use_custom_simulation_range",
    "simulation_frame_start",
    "simulation_frame_end",
)
#: Starts the labels of other add-ons' settings on the scene.
ADD_ON = "add-on "
_PACKAGE = __name__.removesuffix(".sources.recorded.inputs")


class Inputs(NamedTuple):
    """Of one recording. Valid until the file changes."""

    items: list[ID]
    #: By label, as in a `Description`.
    values: dict[str, str]
    is_opaque: bool
    #: Whether Blender knows it only on whole frames, and only after those before.
    is_simulated: bool

    def key(self, without: Container[str]) -> str:
        return digest(sorted(each for each in self.values.items() if each[0] not in without))


def frame_handlers() -> list[Callable[..., None]]:
    """Those of other add-ons and scripts."""
    handlers = (*bpy.app.handlers.frame_change_pre, *bpy.app.handlers.frame_change_post)
    return [each for each in handlers if not f"{getattr(each, '__module__', '')}.".startswith(f"{_PACKAGE}.")]


def frames_of_keys(items: Iterable[ID], matters: Callable[[ID, FCurve], bool] = lambda *_: True) -> list[float]:
    """The first and last frames of all their strips, and of the keys of each curve that `matters`."""
    frames = []
    for item in items:
        in_strips = list(animation.strips(item))
        frames += [frame for strip in in_strips for frame in (strip.frame_start, strip.frame_end)]
        if not (in_strips or isinstance(item, Scene)):
            keyed = (curve for curve in artists_curves(item) if curve.keyframe_points and not curve.driver)
            frames += [frame for curve in keyed if matters(item, curve) for frame in curve.range()[:]]
    return frames


def keys_between_frames(items: Iterable[ID]) -> set[float]:
    """The moments of their keys that are not on a whole frame."""
    curves = (curve for item in items for curve in artists_curves(item) if not curve.driver)
    frames = (attributes.gather(curve.keyframe_points, "co", 2, np.float32)[:, 0] for curve in curves)
    return {frame for each in frames for frame in each[np.isfinite(each)].tolist() if frame % 1}


def _code_of(handler: Callable[..., None]) -> Plain:
    code = getattr(handler, "__code__", None)
    constants = [each for each in code.co_consts if isinstance(each, str | int | float)] if code else ()
    return getattr(handler, "__qualname__", ""), code.co_code if code else None, constants


def _takes_part_in_physics(obj: Object) -> bool:
    has_field = obj.field is not None and obj.field.type != "NONE"
    has_modifier = any(each.type in ("COLLISION", "FLUID", "DYNAMIC_PAINT") for each in obj.modifiers)
    return has_field or has_modifier or obj.rigid_body is not None or obj.rigid_body_constraint is not None


class Survey:
    """Finds the inputs of recordings in a scene as it is now. What they share is read once."""

    def __init__(self, scene: Scene, with_geometry: bool = True) -> None:
        """Without geometry it is quick and calls no numpy, and only the `items` of inputs are complete."""
        self.scene = scene
        self._with_geometry = with_geometry
        self._properties = Properties(only_links=not with_geometry)
        self._descriptions: dict[ID, Description] = {}
        self._weights: dict[Mesh, str] = {}

    def _describe_material(self, material: Material) -> Description:
        """A material stays live. Only its keys are recorded, and the attributes that it reads."""
        read = {"Material.reads": digest(sorted(looks.names_read([material])))}
        tree = nodes.tree_of(material)
        if not any(animation.animated_paths(each) for each in (material, tree, *nodes.groups_in(tree)) if each):
            return Description(read, [])
        described = describe(material, self._properties, with_arrays=self._with_geometry)
        return described._replace(values=described.values | read)

    def _describe(self, item: ID) -> Description:
        if isinstance(item, Material):
            return self._describe_material(item)
        if isinstance(item, Collection):
            members = [obj for obj in item.all_objects if role_of(obj) in ARTISTS_ROLES]
            hidden = [each.hide_render for each in members] + [each.hide_render for each in item.children_recursive]
            order = sorted(range(len(members)), key=lambda index: members[index].name)
            return Description({"Collection": digest([hidden, order, item.instance_offset[:]])}, [*members])
        described = describe(item, self._properties, () if isinstance(item, Scene) else None, self._with_geometry)
        described.links.extend(filter(None, self._implied_links(item)))
        if self._with_geometry and isinstance(item, Object) and isinstance(item.data, Mesh) and item.vertex_groups:
            if item.data not in self._weights:
                self._weights[item.data] = weights_digest(item.data)
            described.values["weights"] = self._weights[item.data]
        return described

    def _implied_links(self, item: ID) -> Iterator[ID | None]:
        """What Blender evaluates a datablock from, although none of its properties points there."""
        if isinstance(item, GeometryNodeTree):
            yield from (self.scene.camera for node in item.nodes if node.bl_idname == "GeometryNodeInputActiveCamera")
        elif isinstance(item, Object):
            if item.instance_type in ("VERTS", "FACES"):
                yield from item.children
            if item.type == "META":
                yield from (obj for obj in self.scene.objects if obj.type == "META")

    def _follow(self, roots: Iterable[ID], is_wanted: Callable[[ID], bool]) -> Inputs:
        """Describe some datablocks and all that they lead to. What srwire writes itself is passed over."""
        items = list(dict.fromkeys(roots))
        numbers = {item: number for number, item in enumerate(items)}
        texts: dict[str, list[str]] = {"links": []}
        is_opaque = False
        for item in items:
            if item not in self._descriptions:
                self._descriptions[item] = self._describe(item)
            described = self._descriptions[item]
            is_opaque |= described.is_opaque
            for label, text in described.values.items():
                texts.setdefault(label, []).append(text)
            for link in described.links:
                is_output = isinstance(link, Object) and role_of(link) not in ARTISTS_ROLES
                if link not in numbers and not is_output and is_wanted(link):
                    numbers[link] = len(items)
                    items.append(link)
                texts["links"].append(f"{numbers.get(link)} ")
        return Inputs(items, {label: "".join(each) for label, each in texts.items()}, is_opaque, False)

    @cached_property
    def physics_settings(self) -> Description:
        """Those of the scene."""
        return describe(self.scene, self._properties, _PHYSICS)

    @cached_property
    def _physics(self) -> Inputs:
        """Any body, collider or force field may affect any simulation."""
        settings = self.physics_settings
        bodies = (obj for obj in all_objects(self.scene) if role_of(obj) == "NONE" and _takes_part_in_physics(obj))
        found = self._follow([*settings.links, *bodies], lambda item: not isinstance(item, Material))
        return found._replace(values={"physics": digest([*found.values.items(), *settings.values.items()])})

    @cached_property
    def scene_values(self) -> dict[str, str]:
        """What any animation may depend on: the frame rate, Simplify, and frame handlers with their settings."""
        render = self.scene.render
        values = {"frame rate": repr(animation.frames_per_second(self.scene))}
        if render.use_simplify:
            values["simplify"] = repr((render.simplify_subdivision_render, render.simplify_child_particles_render))
        if handlers := frame_handlers():
            values["handlers"] = digest(map(_code_of, handlers))
            own = {each.identifier for each in properties_of(self.scene) if each.is_runtime}
            settings = describe(self.scene, self._properties, own).values
            values |= {ADD_ON + label: text for label, text in settings.items()}
        return values

    def inputs(self, obj: Object, kind: Kind) -> Inputs:
        if kind == "MOTION":
            unused = None if obj.rigid_body else obj.data
            found = self._follow([obj], lambda item: item != unused and not isinstance(item, Material))
        else:
            found = self._follow(filter(None, [obj, visibility_player(obj)]), lambda _: True)
        is_simulated = any(
            map(simulations.is_rigid_body if kind == "MOTION" else simulations.is_simulated, found.items)
        )
        if not self._with_geometry:
            return found._replace(is_simulated=is_simulated)
        values = found.values | self.scene_values | (self._physics.values if is_simulated else {})
        return Inputs(found.items, values, found.is_opaque or (is_simulated and self._physics.is_opaque), is_simulated)
