"""From a source's listing to its own model and its instances."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from bpy.types import Depsgraph, FluidModifier, Material, Object, Scene

from ..blender.animation import animated_paths
from ..blender.digest import modifier_digest
from ..blender.narrowing import original, required
from ..blender.objects import particles
from ..blender.objects.collections import in_scenes, linking_collections
from ..blender.objects.model import Model
from ..blender.objects.settings import read_settings
from ..blender.scenes.contents import engine_of
from ..blender.scenes.shutter import Shutter
from ..core.arrays import Array, lengths
from ..materials.limits import eevee
from ..materials.override import reads_of_overrides
from ..materials.reads import Reads, reads_of, together
from ..properties.scene import scene_settings
from ..store import limits
from ..store.problems import Problem, setting
from ..store.roles import role_of
from .instances.instance_values import CAN_READ_ATTRIBUTES, values_of
from .instances.probe import DEEPEST, Listing, Thing
from .models import ModelOptions, read_model, with_coordinates, without_special_names
from .rest_shape import LAMP_TYPES, Instances, Prototype, StandIn

_COPIED_TYPES = (*LAMP_TYPES, "VOLUME", "GREASEPENCIL")


class SceneOptions(NamedTuple):
    """What the scene's settings ask of every result."""

    of_overrides: Reads = Reads()
    freestyle: bool = False
    hides_lines: bool = False
    #: Whether colour effects may be on in an EEVEE that limits object attributes.
    shifts_in_eevee: bool = False


class SolidGeometry(NamedTuple):
    """In the source's own coordinates."""

    #: The source's own mesh, if it has one that is drawn, as a single instance.
    own: Instances | None
    instances: Instances | None
    warnings: tuple[str, ...] = ()

    @property
    def prototypes(self) -> tuple[Prototype, ...]:
        return tuple(each for part in (self.own, self.instances) if part for each in part.prototypes)


class _Drawn(NamedTuple):
    """A prototype, its rows of a listing, and their identities."""

    prototype: Prototype
    rows: Array
    identities: Array


def _cycles_flag(obj: Object, name: str) -> bool:
    """One of Cycles' settings that are on by default. Without that add-on there are none."""
    return getattr(getattr(obj, "cycles", None), name, True)


def _lost_features(owner: Object, depsgraph: Depsgraph) -> list[str]:
    """What an object draws by other means than geometry."""
    lost: list[str] = []
    for modifier in owner.modifiers:
        domain = modifier.domain_settings if isinstance(modifier, FluidModifier) else None
        if domain is not None and domain.domain_type == "GAS":
            lost.append(f'the smoke and fire of "{owner.name}" are not shown; import their cache as a Volume')
    last = owner.modifiers[-1] if owner.modifiers else None
    if last is not None and last.type == "SUBSURF" and last.show_render:
        experimental = getattr(getattr(depsgraph.scene, "cycles", None), "feature_set", "") == "EXPERIMENTAL"
        of_object = experimental and getattr(getattr(owner, "cycles", None), "use_adaptive_subdivision", False)
        if of_object or getattr(last, "use_adaptive_subdivision", False):
            path = "cycles.use_adaptive_subdivision" if of_object else last.path_from_id("use_adaptive_subdivision")
            remedy = setting("Switch It Off", path, False, original(owner).session_uid)
            text = f'"{owner.name}" gets its Render levels instead of Adaptive Subdivision; switch that off'
            lost.append(Problem(text, remedy))
    return lost


@dataclass
class PrototypeReader:
    """Reads for one update. Objects that share a mesh share a model."""

    depsgraph: Depsgraph
    options: SceneOptions
    #: None unless motion blur may be sampled.
    shutter: Shutter | None = None
    _reads: dict[Material | None, Reads] = field(default_factory=dict)
    _models: dict[tuple[int, ModelOptions], Model | None] = field(default_factory=dict)

    _reused: dict[tuple[Model, Model | None], Model] = field(default_factory=dict)

    @cached_property
    def _linked_in_scenes(self) -> set[Object]:
        """The objects whose light linking a part cannot share."""
        return {obj for collection in linking_collections() & in_scenes() for obj in collection.all_objects}

    def reads(self, materials: list[Material | None]) -> Reads:
        for material in set(materials) - self._reads.keys():
            self._reads[material] = reads_of(material)
        return together([self.options.of_overrides, *(self._reads[each] for each in materials)])

    def _model(self, thing: Thing, merging: bool, old: Model | None) -> Model | None:
        options = ModelOptions(
            self.reads(thing.materials), merging, self.options.freestyle, self.depsgraph.mode != "RENDER"
        )
        key = (
            required(thing.data if thing.owner.type == "MESH" or not thing.is_own else thing.owner).as_pointer(),
            options,
        )
        if key not in self._models:
            model = read_model(thing, options, old)
            self._models[key] = model and without_special_names(model, bool(self.shutter and self.shutter.cycles))
        return self._models[key]

    def _prototype(
        self, thing: Thing, key: str, stand_in: StandIn, model: Model | None, old: Model | None
    ) -> Prototype:
        if model is not None and not np.isfinite(model.bounds).all():
            raise ValueError(f'its source "{thing.owner.name}" has a vertex that is not a finite number')
        if model is not None:
            if (model, old) not in self._reused:
                self._reused[model, old] = model.reusing(old)
            model = self._reused[model, old]
        bounds = model.bounds if model else thing.bounds * (thing.type not in LAMP_TYPES)
        return Prototype(
            key=key,
            type=thing.type,
            stand_in=stand_in,
            model=model,
            owner=original(thing.owner).session_uid,
            materials=tuple(each.session_uid if each else None for each in thing.materials),
            settings=read_settings(thing.owner),
            reads=self.reads(thing.materials),
            centre=bounds.mean(axis=0),
            radius=model.radius if model else float(lengths(bounds[1] - bounds[0])) / 2,
            blurs_deformation=_cycles_flag(thing.owner, "use_deform_motion"),
        )

    def _hair(self, thing: Thing, key: str, known: dict[str, Model | None]) -> list[Prototype]:
        found = []
        for modifier in particles.hair_modifiers(thing.owner, self.depsgraph):
            count = particles.hair_point_count(modifier, self.depsgraph)
            name = f"{key} {modifier.name}"
            limits.check_fits(
                count,
                limits.WIRE_BYTES,
                f'the hair of "{thing.owner.name}"',
                "use fewer children or steps",
                name in known,
            )
            if count:
                slot = required(required(modifier.particle_system).settings).material - 1
                hair = thing._replace(materials=thing.materials[min(slot, len(thing.materials) - 1) :][:1])
                model = with_coordinates(
                    particles.read_hair(thing.owner, modifier, self.depsgraph), self.reads(hair.materials)
                )
                found.append(self._prototype(hair, name, "MODEL", model, known.get(name)))
        return found

    def _prototypes(self, thing: Thing, key: str, merging: bool, known: dict[str, Model | None]) -> list[Prototype]:
        """A thing itself, unless it draws nothing, and its hair."""
        found = []
        if thing.shows_self and thing.type in _COPIED_TYPES:
            component: StandIn = "VOLUME" if thing.type == "VOLUME" else "GREASEPENCIL"
            edition = (
                modifier_digest(original(thing.owner))[:8] if thing.is_own else ""
            )  # A copy does not follow edits.
            found.append(self._prototype(thing, f"{key} {edition}", "COPY" if thing.is_own else component, None, None))
        elif thing.shows_self and thing.data is not None:
            model = self._model(thing, merging, known.get(key))
            if model is not None and len(model.positions):
                found.append(self._prototype(thing, key, "MODEL", model, known.get(key)))
        return found + self._hair(thing, key, known) if thing.shows_particles and thing.is_own else found

    def _unhidden(self, thing: Thing, rows: Array, listing: Listing) -> Array:
        """Those of a thing's rows that are drawn. Cycles hides a particle that is born or dies within the shutter."""
        shutter = self.shutter
        if shutter is None or shutter.span is None or not shutter.cycles or thing.particles is None:
            return rows
        if not _cycles_flag(thing.owner, "use_motion_blur"):
            return rows
        lasting: Array = rows[particles.exist_throughout(thing.particles, listing.ids[rows, 0], *shutter.span)]
        return lasting

    def _instances(self, drawn: list[_Drawn], listing: Listing, source: Object) -> Instances | None:
        if not drawn:
            return None
        prototypes, each_rows, identities = zip(*drawn, strict=True)
        rows = np.concatenate(each_rows)
        frame = required(self.depsgraph.scene_eval).frame_current_final
        inputs = together(each.reads for each in prototypes).inputs
        values = {each.attribute: values_of(each, listing, source, frame)[rows] for each in sorted(inputs)}
        index = np.arange(len(drawn), dtype=np.int32).repeat(list(map(len, each_rows)))
        return Instances(prototypes, index, listing.matrices[..., rows], values, np.concatenate(identities))

    def read(self, source: Object, listing: Listing, merging: bool, old: SolidGeometry | None) -> SolidGeometry:
        """`source` is evaluated. With `merging`, its meshes are to become one."""
        if not np.isfinite(listing.matrices).all():
            raise ValueError(f'its source "{source.name}" has an instance whose transform is not a finite number')
        known = {each.key: each.model for each in old.prototypes} if old else {}
        depths = listing.depths
        counts: Counter[str] = Counter()
        own_depths: dict[Object, int] = {}
        own: list[_Drawn] = []
        drawn: list[_Drawn] = []
        warnings = []
        for thing, rows in listing.rows_by_thing():
            if role_of(thing.owner) not in ("NONE", "MARK"):
                continue
            if thing.is_own:
                own_depths[thing.owner] = depths[rows[0]]
                warnings += _lost_features(thing.owner, self.depsgraph)
            is_nested = depths[rows[0]] > own_depths.get(thing.owner, 0) + 1
            if thing.type in _COPIED_TYPES and is_nested:
                warnings.append(
                    f'the volumes or Grease Pencil that "{thing.owner.name}" instances are not shown; realize them'
                )
                continue
            name = original(thing.owner).name_full
            counts[name] += 1
            rows = self._unhidden(thing, rows, listing)
            key, is_merged = f"{name} {counts[name]}", merging and len(listing.which) > 1
            for part, prototype in enumerate(self._prototypes(thing, key, is_merged, known) if len(rows) else ()):
                is_surface = prototype.model is not None and prototype.model.kind == "MESH"
                # Inside a volume only an instance's own coordinates can follow the motion.
                is_own = thing.owner == source and not (is_nested or own) and (merging or not prototype.reads.in_volume)
                identities = listing.identities(rows, thing, part)
                (own if is_surface and is_own else drawn).append(_Drawn(prototype, rows, identities))
        if depths.max() >= DEEPEST and any(thing.type == "EMPTY" for thing in _deepest(listing)):
            warnings.append(f"instances nested more than {DEEPEST} deep are not shown")
        for thing in listing.things:
            if thing.owner != source and original(thing.owner) in self._linked_in_scenes:
                warnings.append(
                    f'its instances of "{thing.owner.name}" lack light linking; link by a collection in no scene'
                )
        instances = self._instances(drawn, listing, source)
        if instances and not CAN_READ_ATTRIBUTES and any(each.type == "NODES" for each in source.modifiers):
            inputs = together(each.reads for each in instances.prototypes).inputs
            warnings += [
                f'the instance attribute "{each.name}" needs Blender 4.5'
                for each in sorted(inputs)
                if each.kind == "INSTANCER"
            ]
        return SolidGeometry(self._instances(own, listing, source), instances, tuple(warnings))


def _deepest(listing: Listing) -> list[Thing]:
    return [listing.things[each] for each in np.unique(listing.which[listing.depths >= DEEPEST])]


def scene_options(scene: Scene) -> SceneOptions:
    may_hide_lines = scene_settings(scene).hidden_lines != "SHOW" or "srwire.hidden_lines" in animated_paths(scene)
    effects = (
        getattr(scene_settings(scene), name) or f"srwire.{name}" in animated_paths(scene)
        for name in ("doppler", "searchlight")
    )
    shifts_in_eevee = eevee.LIMITS_OBJECT_ATTRIBUTES and "EEVEE" in engine_of(scene) and any(effects)
    return SceneOptions(reads_of_overrides(scene), scene.render.use_freestyle, may_hide_lines, shifts_in_eevee)
