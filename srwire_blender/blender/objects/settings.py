"""The settings by which an object renders, apart from its shape and place."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import bpy
from bpy.types import ID, Object, bpy_struct

from ..data import PropertyValue, assign
from ..narrowing import original, properties_of

#: For the object and each of its parts, how the names of such settings start.
_STARTS = {
    "": "color pass_index visible_ is_holdout is_shadow hide_probe_ lightgroup shadow_term display_type show_in_front",
    "cycles": "use_motion_blur motion_steps use_camera_cull use_distance_cull shadow_term ao_distance is_caustics_",
    "light_linking": "receiver_collection blocker_collection",
    "lineart": "usage crease_threshold use_crease_override intersection_priority use_intersection_priority",
    "display": "show_shadows",
}
#: The part that stands for custom properties.
CUSTOM = "custom"
#: On an object that takes another's settings: a text for each one that it last took.
_TAKEN = "srwire_taken"
#: Of a custom property, in bytes of UTF-8.
_LONGEST_NAME = 63


class Pointer(NamedTuple):
    """A collection, by a name that is the same in every session."""

    name: str


Setting = bool | float | str | tuple[float, ...] | Pointer | None
#: By "part.name", those that differ from Blender's defaults.
Settings = dict[str, Setting]


def _part(obj: Object, name: str) -> bpy_struct | None:
    return getattr(obj, name, None) if name else obj


def _value(owner: bpy_struct, name: str) -> Setting:
    value = getattr(owner, name)
    if isinstance(value, ID):
        return Pointer(original(value).name_full)
    return value if value is None or isinstance(value, str | float | int) else tuple(value)


@cache
def _defaults() -> dict[str, dict[str, Setting]]:
    """By part and name, as a new object has them. Many differ from what their definitions say."""
    found = {}
    with bpy.data.temp_data() as data:  # type: ignore[attr-defined]
        obj = data.objects.new("new", data.meshes.new("new"))
        for part, starts in _STARTS.items():
            if owner := _part(obj, part):
                names = (each.identifier for each in properties_of(owner) if not each.is_readonly)
                found[part] = {name: _value(owner, name) for name in names if name.startswith(tuple(starts.split()))}
    return found


def read_settings(obj: Object) -> Settings:
    settings = {}
    for part, defaults in _defaults().items():
        if owner := _part(obj, part):
            for name, default in defaults.items():
                if (value := _value(owner, name)) != default:
                    settings[f"{part}.{name}"] = value
    return settings


def shader_property(owners: Iterable[ID | None], name: str) -> tuple[float, ...] | None:
    """The RGBA that an Attribute node finds on the first of some datablocks that has the property."""
    for owner in filter(None, owners):
        value = owner.get(name)
        if value is None:
            with suppress(ValueError):
                value = owner.path_resolve(name)
        if isinstance(value, float | int):
            return (float(value),) * 3 + (1.0,)
        with suppress(TypeError, ValueError):
            if not isinstance(value, str) and 0 < len(numbers := tuple(map(float, value))) <= 4:
                return numbers + (0.0, 0.0, 0.0, 1.0)[len(numbers) :]
    return None


def _set(obj: Object, key: str, settings: Settings) -> None:
    part, name = key.split(".", 1)
    if part == CUSTOM:
        obj.pop(name, None)
        if key in settings:
            obj[name] = settings[key]
        obj.update_tag()
    elif (owner := _part(obj, part)) and name in _defaults().get(part, ()):
        setting = settings.get(key, _defaults()[part][name])
        value: PropertyValue
        if isinstance(setting, Pointer):
            value = next((each for each in bpy.data.collections if each.name_full == setting.name), None)
        else:
            value = setting
        assign(owner, name, value)


def property_name(name: str) -> str:
    """As much of a name as a custom property can have."""
    return name.encode()[:_LONGEST_NAME].decode(errors="ignore")


def _short(key: str) -> str:
    """A name for a custom property that tells a key from all others."""
    return key if property_name(key) == key else hashlib.sha1(key.encode(), usedforsecurity=False).hexdigest()


def take_settings(obj: Object, settings: Settings) -> None:
    """Give an object those of the settings that have changed since it last took any. What was set on it stays."""
    texts = {_short(key): f"{key}={value!r}" for key, value in settings.items()}
    taken = dict(obj.get(_TAKEN, {}))
    if texts != taken:
        for text in set(texts.values()) ^ set(taken.values()):
            _set(obj, text.partition("=")[0], settings)
        obj[_TAKEN] = texts


def key_settings(obj: Object, by_frame: dict[float, Settings]) -> None:
    """Key those of the settings that change from frame to frame."""
    for key in {key for settings in by_frame.values() for key in settings}:
        values = {settings.get(key) for settings in by_frame.values()}
        if len(values) == 1 or any(isinstance(each, Pointer | str) for each in values):
            continue
        part, name = key.split(".", 1)
        path = f'["{name}"]' if part == CUSTOM else key.removeprefix(".")
        for frame, settings in by_frame.items():
            if part != CUSTOM or key in settings:
                _set(obj, key, settings)
                obj.keyframe_insert(path, frame=frame)
