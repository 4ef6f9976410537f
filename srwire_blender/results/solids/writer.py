"""Writing all of a scene's solids, and keeping from one update to the next what spares work."""

import math
from functools import cache
from typing import NamedTuple

from bpy.types import Mesh

from ...blender.narrowing import expect, geometry_of
from ...situation import workbench
from ...situation.failures import FAILURES, failure_message
from ...situation.situation import Situation
from ...sources.rest_shape import Faces, Prototype, RestShape, bounds_of
from ...store.problems import FIXED_DETAIL, SHOW_SOURCE, scene_setting
from .. import clocks
from ..batch import AUTOMATIC_LIMIT
from . import cutting, moving
from .moving import Job
from .object_space import set_space
from .occasion import Occasion
from .parts import drop_parts
from .plans import Plan, plan_for
from .prototype_data import PrototypeData
from .recorded_surface import RecordedSurface
from .scatter import Scatter
from .surface import Surface


class _Due(NamedTuple):
    shape: RestShape
    faces: Faces
    levels: int | None
    job: Job


def _levels(shape: RestShape, situation: Situation) -> int | None:
    levels = shape.style.pieces
    return None if levels is None else max(levels + math.floor(math.log2(situation.detail) + 0.5), 0)


class Solids:
    """Results are known by `session_uid`."""

    def __init__(self) -> None:
        self._surfaces: dict[int, Surface] = {}
        self._scatters: dict[int, Scatter] = {}
        self._prototype_data = PrototypeData()

    def parts_in_use(self, uid: int) -> dict[str, Prototype]:
        """By key, the prototype that each of a result's parts shows."""
        return self._scatters[uid].prototypes if uid in self._scatters else {}

    def _own_job(self, shape: RestShape, faces: Faces, situation: Situation, occasion: Occasion) -> Job:
        result = situation.object_of(shape)
        data = geometry_of(result)
        surface = self._surfaces.get(shape.uid)
        kind = RecordedSurface if shape.recorded else Surface
        if surface is None or shape.uid in occasion.reread:
            set_space(result, shape, faces.own_space)
            # The artist or another scene may have written to it.
            if surface is None or type(surface) is not kind or not surface.is_intact(data):
                surface = self._surfaces[shape.uid] = kind()
            if shape.instances is None:
                drop_parts(result, for_good=occasion.editing)
        return Job(surface, data, shape.to_local, faces.displaced)

    def _prepare(self, due: list[_Due], plan: Plan, situation: Situation, hold: bool) -> None:
        tested = [each for each in due if each.levels is None and plan.first and len(each.faces.vertices)]
        flags = cutting.may_bend([each.faces for each in tested], plan.criterion(0)) if tested else ()
        bending = {each.shape.uid for each, flag in zip(tested, flags, strict=True) if flag}
        for shape, faces, levels, job in due:
            job.surface.prepare(job.data, faces, levels, plan, shape.uid in bending, hold, situation.is_preview)

    def _write_alike(self, shapes: list[RestShape], situation: Situation, occasion: Occasion) -> set[int]:
        """Shapes of one group that agree on their details and on being recorded. Returns those with new parts."""
        first = shapes[0]
        bounds = bounds_of(shapes)
        shading = situation.shading_of_points
        details = first.style.details or shading.needs_details
        plan = Plan() if first.recorded else plan_for(situation, first.group, bounds, shading, first.style.details)
        jobs = []
        due = []
        rearranged = set()
        for shape in shapes:
            faces = shape.geometry
            if not isinstance(faces, Faces):
                continue
            job = self._own_job(shape, faces, situation, occasion)
            levels = _levels(shape, situation)
            if isinstance(job.surface, RecordedSurface):
                job.surface.update(expect(job.data, Mesh), shape, faces, levels, situation, occasion.hold)
                continue
            jobs.append(job)
            if not job.surface.is_cut_for(faces, levels, plan):
                due.append(_Due(shape, faces, levels, job))
            if shape.instances is not None:
                scatter = self._scatters.setdefault(shape.uid, Scatter(self._prototype_data))
                before = scatter.prototypes
                result = situation.object_of(shape)
                jobs += scatter.update(result, shape, situation, plan, details, occasion)
                if scatter.prototypes is not before:
                    rearranged.add(shape.uid)
        self._prepare(due, plan, situation, occasion.hold)
        moving.move(jobs, situation.camera_view(first.group), situation, bounds, details)
        return rearranged

    def _write_or_report(self, shapes: list[RestShape], situation: Situation, occasion: Occasion) -> set[int]:
        """If writing them together fails, each is tried by itself, so that the message names the right one."""
        try:
            return self._write_alike(shapes, situation, occasion)
        except FAILURES as error:
            for shape in shapes:
                self._surfaces.pop(shape.uid, None)
                self._scatters.pop(shape.uid, None)
            if len(shapes) == 1:
                situation.report(situation.object_of(shapes[0]), failure_message(error), SHOW_SOURCE)
                return set()
        return {uid for shape in shapes for uid in self._write_or_report([shape], situation, occasion)}

    def _report(self, situation: Situation, for_workbench: bool) -> None:
        by_uid = situation.objects.by_uid
        for uid, surface in self._surfaces.items():
            if not surface.complete:
                situation.report(
                    by_uid[uid],
                    f"it needs more than {AUTOMATIC_LIMIT:,} automatic points; set a fixed number",
                    FIXED_DETAIL,
                )
        for uid, scatter in self._scatters.items():
            shape = situation.shape_of(by_uid[uid]) if for_workbench and scatter.shares_meshes else None
            if shape is not None and workbench.changes_color(situation, shape.group):
                message = "Workbench cannot show colour effects on instances that share a mesh"
                situation.report(by_uid[uid], message, workbench.use_eevee())
            elif scatter.exports_shear:
                situation.report(
                    by_uid[uid],
                    "it is exported with sheared instances, which only USD holds, with Xform Ops set to Matrix",
                )
            if not scatter.complete:
                situation.report(
                    by_uid[uid],
                    "too many of its instances are so near that they bend; keep farther off, or render smaller",
                    scene_setting(
                        "Render at Half the Size",
                        "render.resolution_percentage",
                        max(situation.scene.render.resolution_percentage // 2, 1),
                    ),
                )

    def write(self, situation: Situation, occasion: Occasion) -> set[int]:
        """Write every solid that is out of date. Returns those whose parts have changed."""
        # A bake needs every part that any frame has used.
        occasion = occasion._replace(
            editing=occasion.editing and not situation.for_export, linking=cache(occasion.linking)
        )
        for_workbench = workbench.colors_by_attribute(situation)
        if for_workbench:  # Instances that share a mesh share its colours. So they are made real, as for an export.
            occasion = occasion._replace(exporting=True)
        rearranged = set()
        solids = set()
        instancers = set()
        for shapes in situation.groups.values():
            alike: dict[tuple[bool, bool], list[RestShape]] = {}
            for shape in shapes:
                if isinstance(shape.geometry, Faces):
                    key = shape.style.details, shape.recorded is None
                    alike.setdefault(key, []).append(clocks.with_turned_hand(shape, situation))
                    solids.add(shape.uid)
                    if shape.instances is not None:
                        instancers.add(shape.uid)
            for each in alike.values():
                rearranged |= self._write_or_report(each, situation, occasion)
        self._surfaces = {uid: each for uid, each in self._surfaces.items() if uid in solids}
        self._scatters = {uid: each for uid, each in self._scatters.items() if uid in instancers}
        self._prototype_data.end_update()
        if rearranged or not instancers:
            self._prototype_data.keep_only(
                each for scatter in self._scatters.values() for each in scatter.prototypes.values()
            )
        self._report(situation, for_workbench)
        return rearranged

    def clip_ranges(self) -> list[tuple[float, float]]:
        scatters = self._scatters.values()
        surfaces = [*self._surfaces.values(), *(each for scatter in scatters for each in scatter.surfaces.values())]
        return list({*filter(None, [each.clip_range for each in surfaces] + [each.clip_range for each in scatters])})
