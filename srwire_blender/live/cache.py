"""What is remembered between updates: arrays and numbers, never a Blender object.

Datablocks are known by `session_uid`. Everything here may be dropped at any moment.
"""

import itertools
from dataclasses import dataclass, field
from typing import NamedTuple

import bpy
from bpy.types import Scene

from ..properties.scene import FalseColor
from ..results.batching import Batches
from ..results.drawing.writer import DrawnWires
from ..results.light.held import HeldLight
from ..results.light.writer import LightCache
from ..results.solids.wire_scatter import WireScatters
from ..results.solids.writer import Solids
from ..sources.prototypes import SceneOptions
from ..sources.reading import Reading
from ..sources.rest_shape import MotionGroup
from ..store.changes import Changes
from ..store.memos import Memos
from ..store.object_index import ObjectIndex
from ..store.problems import Problem
from .light_inputs import KnownLight
from .upkeep.slots import Slots
from .upkeep.switches import Switches

stamp = itertools.count().__next__


class UpkeepState(NamedTuple):
    """What the upkeep of every object depends on. Objects are known by `session_uid`."""

    switches: Switches
    observer: int | None
    engine: str
    interface_locked: bool
    view_layers: int
    #: The observer and rest frames that Blender would not evaluate by themselves.
    skipped: list[int]
    #: For each lamp, what it travels with.
    lamp_owners: list[int | None]
    #: For each lamp, its parents.
    lamp_parents: list[list[int]]


class MaterialState(NamedTuple):
    """What the materials of every result depend on."""

    shift: bool
    false_color: FalseColor
    ink: tuple[float, ...]
    space: tuple[float, ...] | None
    cycles: bool
    #: The wires whose materials work out their effects.
    shaded_in_material: frozenset[int]
    still: frozenset[MotionGroup]
    for_export: bool
    #: Each solid that is a door into its frame's room, with that material.
    doors: dict[int, int]


@dataclass
class SceneCache:
    changes: Changes = field(default_factory=Changes)
    problems: list[str] = field(default_factory=list)
    #: Those of the scene's sequencer, which only an edit can change.
    strip_problems: list[str] = field(default_factory=list)

    #: While an SVG or a bake is made. See the same names in `Situation`.
    for_export: bool = False
    needs_real_lines: bool = False

    #: Each gets a new `stamp` with every update, or with those after an edit. The interface then looks again.
    updated: int = field(default_factory=stamp)
    edited: int = field(default_factory=stamp)

    # Reconcile
    index: ObjectIndex = field(default_factory=ObjectIndex)
    upkeep_state: UpkeepState | None = None
    #: The dependency graph that the readings came from, and its mode. A render's differs from the viewport's.
    graph: tuple[int, str] | None = None
    #: What the scene's settings asked of solids when they were last read.
    scene_options: SceneOptions = field(default_factory=SceneOptions)

    # Read
    readings: dict[int, Reading] = field(default_factory=dict)

    known_light: KnownLight = field(default_factory=KnownLight)

    # Situate
    #: Those of unconverted objects that use a source. None until they have been looked for.
    source_user_problems: list[Problem] | None = None
    #: Whether no viewport could show the ray-traced view at the last update.
    previewing: bool = False
    #: Whether it is ray-traced in one moving rest frame, so that lamps without one travel along.
    lamps_rest_with_scenery: bool = False
    memos: Memos = field(default_factory=Memos)

    # Write
    batches: Batches = field(default_factory=Batches)
    drawn_wires: DrawnWires = field(default_factory=DrawnWires)
    wire_scatters: WireScatters = field(default_factory=WireScatters)
    solids: Solids = field(default_factory=Solids)
    twins: Solids = field(default_factory=Solids)
    light: LightCache = field(default_factory=LightCache)
    held_light: HeldLight | None = None
    #: The lamps that are put out, and the twins whose materials are in place.
    lamps_out: set[int] = field(default_factory=set)
    styled_twins: set[int] = field(default_factory=set)
    #: Whether any solid's incoming light may be shifted.
    shifts_incoming: bool = True
    #: How far a render's camera is moved, to be in the observer's volumes.
    camera_shift: tuple[float, ...] = (0.0, 0.0, 0.0)
    material_state: MaterialState | None = None
    #: By solid, the materials that were last put into its slots.
    slots: dict[int, Slots] = field(default_factory=dict)

    def take_changes(self) -> Changes:
        """The changes noted so far, which then count as followed."""
        changes = self.changes
        self.changes = Changes(everything=False)
        return changes


_caches: dict[int, SceneCache] = {}


def of(scene: Scene) -> SceneCache:
    if scene.session_uid not in _caches:
        for uid in _caches.keys() - {each.session_uid for each in bpy.data.scenes}:
            del _caches[uid]
        _caches[scene.session_uid] = SceneCache()
    return _caches[scene.session_uid]


def forget() -> None:
    _caches.clear()
