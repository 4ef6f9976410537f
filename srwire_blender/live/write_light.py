"""The part of the last step that writes the light helpers."""

from bpy.types import Material, Object

from ..results.light.borrowing import borrow_settings
from ..results.light.helpers import Helpers
from ..results.light.incoming import shift_incoming_light
from ..results.light.stand_ins import write_seen_lamps, write_sharing_lamps
from ..results.light.writer import TracedLight
from ..situation.failures import reporting_failure
from ..situation.situation import Situation
from ..store.problems import NO_RAY_TRACING
from .record import Update


class LightWriter:
    """Making one writes the rooms. `finish` writes the lamps."""

    def __init__(self, update: Update, situation: Situation) -> None:
        self._update = update
        self._situation = situation
        tracing = update.tracing
        holders = sorted(update.objects.with_role("LIGHTING"), key=situation.is_from_background)
        #: The first is used. A Background Scene's are emptied.
        self._helpers = [Helpers(holder, update.cache.for_export) for holder in holders]
        self._traced = None
        #: By which results are written.
        self.at_home = tracing.at_home if tracing else situation
        #: By a result's `session_uid`.
        self.doors: dict[int, Material] = {}
        self.twins: dict[int, Object] = {}
        if holders and tracing and (tracing.others or tracing.lamps):
            with reporting_failure(situation, situation.scene, NO_RAY_TRACING, "its ray-traced light"):
                traced = TracedLight(self._helpers[0], situation, tracing, update.light.bodies, update.cache.light)
                self.twins, self.doors = traced.write_rooms()
                self._traced = traced

    def _write_lamps(self) -> set[int]:
        """Returns those that copies stand in for."""
        update, tracing = self._update, self._update.tracing
        helpers = next(iter(self._helpers), None)
        lamps = update.light.lamps if helpers else []
        replaced = set()
        if self._traced and tracing:
            borrow_settings(update.scene, self._traced.write_lamps())
            replaced = {each.lamp.uid for each in tracing.lamps}
        elif helpers and not tracing:
            replaced = write_seen_lamps(helpers, self._situation, lamps)
        if helpers:
            replaced |= write_sharing_lamps(helpers, self._situation, lamps, replaced)
        return replaced

    def _write_incoming(self) -> None:
        update, at_home = self._update, self.at_home
        is_wanted = at_home.shading_of_points.shifting and not at_home.has_moving_home and update.objects.has("SOLID")
        lamps = update.light.lamps if is_wanted and update.objects.lamps else []
        if lamps or update.cache.shifts_incoming:
            update.cache.shifts_incoming = shift_incoming_light(at_home, lamps, update.objects.with_role("SOLID"))

    def finish(self) -> set[int]:
        """Returns the lamps that have to be put out, by `session_uid`."""
        update = self._update
        replaced = self._write_lamps()
        self._write_incoming()
        for each in self._helpers:
            each.finish(for_good=update.editing)
        update.cache.light.end_update()
        return replaced
