"""The datablocks that hold prototypes. All results that instance the same thing share one."""

from collections.abc import Iterable

import bpy
import numpy as np

from ...blender.narrowing import Geometry, required
from ...blender.objects.model import Model
from ...sources.rest_shape import Prototype, placed_faces
from ...store.roles import PART_KEY
from .plans import Plan
from .surface import Surface


def new_data(model: Model | None) -> Geometry:
    is_curves = model is not None and model.kind == "CURVES"
    return bpy.data.hair_curves.new("srwire part") if is_curves else bpy.data.meshes.new("srwire part")


def _key(prototype: Prototype) -> str:
    return f"{prototype.key} {required(prototype.model).kind}"


class PrototypeData:
    def __init__(self) -> None:
        self._surfaces: dict[str, tuple[Surface, Model]] = {}
        #: Both live for one update only.
        self._in_file: dict[str, Geometry] | None = None
        self._checked: set[str] = set()

    def end_update(self) -> None:
        self._in_file = None
        self._checked = set()

    def keep_only(self, prototypes: Iterable[Prototype]) -> None:
        keys = {_key(each) for each in prototypes if each.model}
        self._surfaces = {key: each for key, each in self._surfaces.items() if key in keys}

    def _data(self, key: str, model: Model) -> Geometry:
        if self._in_file is None:
            every: list[Geometry] = [*bpy.data.meshes, *bpy.data.hair_curves]
            self._in_file = {each[PART_KEY]: each for each in every if each.get(PART_KEY) and not each.library}
        if key not in self._in_file:
            self._in_file[key] = new_data(model)
            self._in_file[key][PART_KEY] = key
        return self._in_file[key]

    def ensure(self, prototype: Prototype) -> Geometry:
        """The datablock for a prototype that has a model, up to date."""
        key, model = _key(prototype), required(prototype.model)
        data = self._data(key, model)
        if key not in self._checked:
            self._checked.add(key)
            surface, old = self._surfaces.get(key, (None, None))
            if surface is None or not surface.is_intact(data):
                surface, old = Surface(), None
            model = model if model is old else model.reusing(old)
            if model is not old:
                surface.prepare(data, placed_faces(model, np.eye(4), None), None, Plan(), may_bend=False)
                surface.write(data, model.positions, {}, prototype.is_displaced)
                self._surfaces[key] = surface, model
        return data
