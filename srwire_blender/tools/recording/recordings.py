"""A recorded motion or shape as one kind of thing: its frames, its inputs, and the verdict on it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from bpy.types import ID, FCurve, Material, Object, Scene

from ...blender.animation import animation_data
from ...blender.digest import digest
from ...blender.narrowing import required
from ...blender.scenes.contents import all_objects
from ...live import cache as caches
from ...properties.object import object_settings
from ...sources.recorded.inputs import Inputs, Survey, frames_of_keys
from ...sources.recorded.looks import names_read
from ...store import paths, shapes, verdicts
from ...store.paths import StoredPath
from ...store.roles import is_recorded
from ...store.shapes import StoredShape
from ...store.verdicts import Kind, State, StoredCheck, Verdict
from . import timeline
from .handler_writes import are_inputs
from .uses import Use, uses_of


@dataclass(eq=False)
class Recording:
    """Valid until the file changes. Its inputs are read when they are first needed."""

    survey: Survey
    obj: Object
    #: For a shape. A motion has none.
    use: Use | None = None

    @property
    def kind(self) -> Kind:
        return "MOTION" if self.use is None else "SHAPE"

    @property
    def _stored(self) -> StoredPath | StoredShape:
        return paths.path_of(self.obj) if self.use is None else shapes.stored_on(required(shapes.holder_of(self.obj)))

    @cached_property
    def frames(self) -> tuple[int, int]:
        """The first and last that are recorded."""
        if self.use is None:
            return paths.frame_range(self.obj)
        return shapes.frame_range(required(shapes.holder_of(self.obj)))

    @cached_property
    def inputs(self) -> Inputs:
        return self.survey.inputs(self.obj, self.kind)

    @cached_property
    def _unread_looks(self) -> tuple[str, ...]:
        """How the data paths of an object's looks begin, as far as only a driver could make it depend on them."""
        if self.use is None:
            return "color", "hide_", "visible_", "is_holdout", "pass_index", "empty_", "["
        materials = [*(each for each in self.inputs.items if isinstance(each, Material)), *self.use.worn]
        return () if "color" in names_read(materials) else ("color",)

    @cached_property
    def _read_by_drivers(self) -> set[str]:
        drivers = (curve.driver for data in map(animation_data, self.inputs.items) if data for curve in data.drivers)
        variables = (variable for driver in drivers if driver for variable in driver.variables)
        return {target.data_path for variable in variables for target in variable.targets}

    def _matters(self, item: ID, curve: FCurve) -> bool:
        is_unread = isinstance(item, Object) and curve.data_path.startswith(self._unread_looks)
        return not is_unread or any(each.startswith(curve.data_path) for each in self._read_by_drivers)

    @cached_property
    def _ends(self) -> tuple[int, int, int, int]:
        """The timeline's first frame, the first key, the timeline's last frame and the last key."""
        start, end = timeline.range_of(self.survey.scene)
        keys = [each for each in frames_of_keys(self.inputs.items, self._matters) if math.isfinite(each)] or self.frames
        return math.floor(start), math.floor(min(keys)), math.ceil(end), math.ceil(max(keys))

    def _new_check(self, handler_writes: Iterable[str] = ()) -> StoredCheck:
        first, last = self.frames
        reaches = [*(first <= each for each in self._ends[:2]), *(last >= each for each in self._ends[2:])]
        return StoredCheck(key="", handler_writes="\n".join(sorted(handler_writes)), reaches=list(map(int, reaches)))

    def ensure_check(self) -> None:
        """A recording from an older file has none. It gets one for the timeline and the keys as they are now."""
        if self._stored.get("check") is None:
            self._stored["check"] = self._new_check()

    @property
    def check(self) -> StoredCheck:
        self.ensure_check()
        return self._stored["check"]

    @cached_property
    def wanted_frames(self) -> tuple[int, int]:
        """The frames that it has to be right on.

        Where it reached the end of the timeline or of the keys, it has to reach those wherever they are now. A loop
        and a recording that stopped short were meant to be so.
        """
        if self.use is not None and object_settings(self.obj).loop_shape:
            return self.frames
        ends = list(zip(self._ends, self.check["reaches"], strict=True))
        first = min([self.frames[0], *(frame for frame, reached in ends[:2] if reached)])
        last = max([self.frames[1], *(frame for frame, reached in ends[2:] if reached)])
        return max(first, self.frames[0] - timeline.FRAME_LIMIT), min(last, self.frames[1] + timeline.FRAME_LIMIT)

    @cached_property
    def _handler_writes(self) -> set[str]:
        return set(self.check["handler_writes"].splitlines())

    @property
    def is_scripted(self) -> bool:
        """Whether a frame handler of another add-on moves it."""
        return are_inputs(self._handler_writes)

    @property
    def is_opaque(self) -> bool:
        """Whether it depends on Python, or on something else that its key does not cover."""
        return self.inputs.is_opaque or self.is_scripted

    @property
    def identity(self) -> tuple[int, Kind, str]:
        return self.obj.session_uid, self.kind, self._stored["stamp"]

    @cached_property
    def key(self) -> str:
        """Cache key: equal keys give equal verdicts, unless it `is_opaque`."""
        carriers = sorted(repr(each) for each in self.use.carriers) if self.use else None
        return digest([self.inputs.key(self._handler_writes), self.wanted_frames, carriers])

    @property
    def verdict(self) -> Verdict | None:
        return verdicts.get(self.survey.scene, self.obj, self.kind, self._stored["stamp"])

    @property
    def has_matched(self) -> bool:
        """Whether it was found to match Blender's evaluation when its inputs had the key that they have now."""
        return self.check["key"] == self.key or (self.verdict is not None and self.key in self.verdict.matched)

    def set_verdict(self, state: State, is_played: bool, key: str | None = None) -> None:
        """The next update shows it. `key` is the one that it had when the check began."""
        old, key = self.verdict, self.key if key is None else key
        actions = (data.action for data in map(animation_data, self.inputs.items) if data and data.action)
        items = [*self.inputs.items, *actions, *(self.use.results if self.use else ())]
        uids = None if self.inputs.is_simulated or self.is_opaque else frozenset(each.session_uid for each in items)
        matched = old.matched if old else frozenset()
        if state == "FRESH" and (is_played or key in matched):
            self.check["key"] = key
            matched |= {key}
        elif state in ("STALE", "SHORT"):
            matched -= {key}
            if self.check["key"] in (key, ""):
                self.check["key"] = "stale"
        verdict = Verdict(state, self._stored["stamp"], key, uids, is_played or bool(old and old.is_played), matched)
        verdicts.put(self.survey.scene, self.obj, self.kind, verdict)
        if state != (old.state if old else "FRESH"):
            caches.of(self.survey.scene).changes.ids.add(self.obj.session_uid)

    def start(self, handler_writes: Iterable[str]) -> None:
        """For one that has just been made."""
        self._stored["check"] = self._new_check(handler_writes)
        self.set_verdict("FRESH", is_played=True)


def recordings_in(survey: Survey) -> list[Recording]:
    """All recorded motions in a scene, and the recorded shapes that it shows."""
    objects = all_objects(survey.scene)
    uses = uses_of(survey.scene, [obj for obj in objects if shapes.holder_of(obj)])
    motions = [Recording(survey, obj) for obj in objects if is_recorded(obj)]
    return motions + [Recording(survey, source, use) for source, use in uses.items() if use.results]


def note_recorded(scene: Scene, kind: Kind, handler_writes: Mapping[Object, Iterable[str]]) -> None:
    """Store what some new recordings were made from."""
    survey = Survey(scene)
    uses = uses_of(scene, list(handler_writes)) if kind == "SHAPE" else {}
    for obj, labels in handler_writes.items():
        Recording(survey, obj, uses.get(obj)).start(labels)


def frames_to_record_again(scene: Scene, source: Object) -> tuple[int, int]:
    """For a source with a recorded shape: its frames, and more if the timeline or the keys have grown since."""
    return Recording(Survey(scene, with_geometry=False), source, uses_of(scene, [source])[source]).wanted_frames
