"""What the steps of one update share."""

from dataclasses import dataclass, field
from functools import cached_property

from bpy.types import Depsgraph, Scene

from ..situation.frames import Tracing
from ..store.object_index import SceneObjects
from . import cache as caches
from .light_inputs import LightInputs
from .upkeep.switches import Switches


@dataclass
class Update:
    """It lives for one update only. Objects are known by `session_uid`."""

    scene: Scene
    depsgraph: Depsgraph
    #: Whether it follows an edit in the viewport, rather than a frame change.
    editing: bool = False
    #: The frame whose motion blur is being sampled.
    held_frame: float | None = None
    #: The camera that a strip uses instead of the scene's.
    camera: int | None = None

    #: Whether the dependency graph is an exporter's.
    exporting: bool = False

    # From reconcile
    objects: SceneObjects = field(init=False)
    switches: Switches = field(init=False)
    #: Those of srwire's objects that may have changed.
    touched: set[int] = field(init=False, default_factory=set)

    # From read
    #: The results that were read again.
    reread: set[int] = field(init=False, default_factory=set)
    #: Those of them whose materials may differ.
    restyled: set[int] = field(init=False, default_factory=set)

    # From situate
    tracing: Tracing | None = field(init=False, default=None)

    @cached_property
    def light(self) -> LightInputs:
        """After the read."""
        as_rendered = self.depsgraph.mode == "RENDER" or self.cache.for_export
        known = self.cache.known_light
        return LightInputs(
            self.depsgraph, self.objects, self.cache.readings, known, as_rendered, self.switches.ray_traced
        )

    @cached_property
    def cache(self) -> caches.SceneCache:
        return caches.of(self.scene)
