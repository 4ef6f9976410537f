"""The instances of wires, by the same parts and table as a solid's. Those whose lines would differ are made real.

The apparent map shears and stretches only along the line of sight. So to the observer, the tubes of an instance look
as wide as real ones. Thickness and colours that vary from point to point are another matter.
"""

from collections.abc import Hashable
from dataclasses import replace
from functools import cache

import numpy as np
from bpy.types import Curves, Mesh, Object

from ...blender import attributes, geometry
from ...blender.memory import free_bytes
from ...blender.narrowing import expect, required
from ...core.arrays import Array
from ...core.subdivision.span import Span
from ...materials import names, point_colors
from ...situation.failures import reporting_failure
from ...situation.situation import Situation
from ...sources.rest_shape import END_COLORS, Edges, PlacedInstances, Prototype, RestShape, joined, repeated
from ...store.problems import SHOW_SOURCE, Problem, Remedy, problem_of
from ...store.roles import PART_INDEX, POINT_LIMIT, TRANSFORM
from ..instances.affine import NO_SHADING, AffineInstances
from ..wires import end_colors
from .moving import state_of
from .occasion import Occasion
from .parts import Parts, drop_parts
from .plans import plan_for

#: Pixels by which an instance may differ from the true lines.
_TOLERANCE = 0.4
#: Instances share a part if their scales round alike to so many steps for each doubling.
_SCALE_STEPS = 16
#: The memory that a real point takes.
_BYTES = 200
_EFFECTS = "srwire.depth_cues;srwire.doppler;srwire.searchlight;srwire.false_color"
_NO_EFFECTS = Remedy("Switch Them Off", "RESET", _EFFECTS, target="SCENE")


def _edges_of(prototype: Prototype) -> Edges:
    model = required(prototype.model)
    colors = model.layers.get(END_COLORS)
    return Edges(
        model.positions,
        np.arange(len(model.positions)).reshape(-1, 2),
        colors.values.reshape(-1, 2, 4) if colors else None,
    )


def _obstacle(shape: RestShape, situation: Situation) -> str | None:
    """Why no instance's lines would come out the same, with the remedy."""
    shading = situation.shading_of_points
    if shading.has_cues or shading.needs_details or shape.style.details:
        return Problem("switch off depth cues and colour effects", _NO_EFFECTS)
    return "a drawing or export needs them all" if situation.needs_real_lines else None


def _real_rows(instances: PlacedInstances, span: Span | None) -> Array:
    """Those that bend, or whose scale would make a tube oval."""
    is_oval = np.abs(np.linalg.det(instances.matrices[:, :3].T)) < (0.98 * instances.scales) ** 3
    rows: Array = (
        is_oval | (instances.scales == 0) | (span is not None and span.balls_bend(instances.centres.T, instances.radii))
    )
    return rows


class WireScatter:
    def __init__(self) -> None:
        #: The shape with the edges that are real, for a batch to write.
        self.real: RestShape | None = None
        self.problem: str | None = None
        self.clip_range: tuple[float, float] | None = None
        self._affine: AffineInstances | None = None
        self._arranged_for: tuple[Hashable, ...] = ()
        #: Each instance's prototype, whether it is real, and the step of its scale, all (N,).
        self._which = self._is_real = self._steps = np.zeros(0, int)
        self._stamp: int | None = None
        self._written_for: Hashable = None

    def _write_parts(self, parts: Parts, shape: RestShape, rows: Array, situation: Situation) -> None:
        """One for each prototype and scale, since an instance's scale acts on its tubes too."""
        instances = required(shape.instances)
        kinds, which = np.unique(np.column_stack([instances.which, self._steps])[rows], axis=0, return_inverse=True)
        keys = []
        for number, step in kinds.tolist():
            prototype = instances.prototypes[number]
            keys.append(f"{prototype.key} {step}")
            curves = expect(parts.ensure(keys[-1], prototype).data, Curves)
            edges = _edges_of(prototype)
            ends = np.empty((len(edges.edges), 2, 3), np.float32)
            end_colors(edges, shape.style, situation.shading, ends)
            geometry.resize_curves(curves, np.full(len(ends), 2))
            attributes.write(
                curves, "radius", np.full(2 * len(ends), shape.style.thickness / 2 / 2 ** (step / _SCALE_STEPS))
            )
            attributes.write(curves, names.COLOR, point_colors.opaque(ends.reshape(-1, 3)), "FLOAT_COLOR")
            attributes.write_positions(curves, edges.vertices)
        numbers = parts.numbers()
        table = expect(parts.table.data, Mesh)
        table.clear_geometry()
        table.vertices.add(len(rows))
        attributes.write(table, PART_INDEX, np.array([numbers[key] for key in keys], int)[which.ravel()], "INT")

    def _sort(self, instances: PlacedInstances, span: Span | None, obstacle: str | None) -> None:
        """Decide which instances are real, and which of the others share a part."""
        is_real = np.ones(len(instances.which), bool) if obstacle else _real_rows(instances, span)
        points = int(instances.sizes[is_real].sum())
        self.problem = None
        if points > POINT_LIMIT or (points > 1e6 and points * _BYTES > free_bytes()):
            remedy = obstacle or "scale them evenly, or keep farther off"
            text = f"its instances would need {points:,} real points, so they are not exact; {remedy}"
            self.problem = Problem(text, problem_of(remedy, SHOW_SOURCE).remedy)
            is_real[:] = instances.scales == 0
        self._which, self._is_real = instances.which, is_real
        self._steps = np.round(np.log2(np.where(is_real, 1, instances.scales)) * _SCALE_STEPS).astype(int)

    def _arrange(self, parts: Parts, shape: RestShape, situation: Situation) -> None:
        instances, is_real = required(shape.instances), self._is_real
        real = [
            repeated(_edges_of(each), instances.matrices[..., is_real & (instances.which == number)])
            for number, each in enumerate(instances.prototypes)
        ]
        edges = joined([each for each in (shape.geometry, *real) if isinstance(each, Edges) and len(each.edges)])
        new = replace(shape, geometry=edges, instances=None)
        self.real = self.real if self.real is not None and new.equals(self.real) else new
        rows = np.flatnonzero(~is_real)
        self._write_parts(parts, shape, rows, situation)
        self._affine = AffineInstances(instances, rows, np.zeros(len(instances.prototypes), bool))
        self._stamp = parts.new_stamp()
        self._written_for = None

    def update(self, wire: Object, shape: RestShape, situation: Situation, occasion: Occasion) -> bool:
        """Returns whether the parts have changed."""
        view = situation.camera_view(shape.group)
        obstacle = _obstacle(shape, situation)
        span = None
        if obstacle is None and view.static_at is None:
            criterion = plan_for(situation, shape.group, shape.bounds, situation.shading_of_points, False).first
            span = replace(criterion, tolerance=_TOLERANCE) if isinstance(criterion, Span) else None
            obstacle = None if span else "look at steady motion through the observer's own camera"
        parts = Parts(wire, occasion.linking)
        wanted = shape, span, obstacle, situation.shading.ink, situation.shading.on_white
        instances = required(shape.instances)
        is_held = occasion.hold and np.array_equal(instances.which, self._which)
        is_current = self._arranged_for[:1] == (shape,) if is_held else wanted == self._arranged_for
        rearranged = parts.stamp != self._stamp or self._stamp is None or not is_current
        if rearranged:
            if not is_held:
                self._sort(instances, span, obstacle)
            self._arrange(parts, shape, situation)
            self._arranged_for = (shape,) if is_held else wanted
        if (state := state_of(view, situation, False)) != self._written_for:
            affine = required(self._affine)
            moved = affine.move(view.solver, shape.to_local, NO_SHADING, False)
            table = expect(parts.table.data, Mesh)
            attributes.write(table, TRANSFORM, moved.transforms, "FLOAT4X4")
            table.update_tag()
            self.clip_range = affine.clip_range(moved, shape.bounds, view, situation.lens)
            self._written_for = state
        return rearranged


class WireScatters:
    """Wires are known by `session_uid`."""

    def __init__(self) -> None:
        self._scatters: dict[int, WireScatter] = {}

    def write(self, situation: Situation, occasion: Occasion) -> set[int]:
        """Returns the wires whose parts have changed."""
        previous, self._scatters = self._scatters, {}
        occasion = occasion._replace(linking=cache(occasion.linking))
        rearranged = set()
        for shape in (
            each for shapes in situation.groups.values() for each in shapes if isinstance(each.geometry, Edges)
        ):
            if shape.instances is not None:
                wire = situation.object_of(shape)
                scatter = previous.get(shape.uid) or WireScatter()
                with reporting_failure(situation, wire, SHOW_SOURCE):
                    if scatter.update(wire, shape, situation, occasion):
                        rearranged.add(shape.uid)
                    self._scatters[shape.uid] = scatter
                if scatter.problem:
                    situation.report(wire, scatter.problem)
            elif shape.uid in occasion.reread:
                drop_parts(situation.object_of(shape), for_good=occasion.editing and not situation.for_export)
        return rearranged

    def real_shapes(self) -> dict[int, RestShape]:
        return {uid: required(scatter.real) for uid, scatter in self._scatters.items()}

    def clip_ranges(self) -> list[tuple[float, float]]:
        return [scatter.clip_range for scatter in self._scatters.values() if scatter.clip_range]
