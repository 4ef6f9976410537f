"""The mesh of a solid whose shape is recorded. Where it is invisible, it has no faces."""

from dataclasses import replace

import numpy as np
from bpy.types import Mesh

from ...blender.narrowing import required
from ...blender.objects.model import RELATIVE_NORMALS
from ...core.animation.blends import Blends, halfway_blends
from ...core.animation.posing import Poser
from ...core.arrays import Array
from ...core.subdivision.faces import SOLID_TOLERANCE
from ...core.subdivision.pose_error import PoseError, Sides
from ...materials import names, point_colors
from ...situation.poses import poser_of
from ...situation.situation import Situation
from ...sources.rest_shape import Faces, RestShape
from ...store.roles import POINT_LIMIT
from .. import clipping, poses
from ..batch import AUTOMATIC_LIMIT
from ..poses import SeenPoints
from . import cutting
from .cutting import Cut
from .surface import LARGE, Surface


class RecordedSurface(Surface):
    def __init__(self) -> None:
        super().__init__()
        #: The faces that the next three are for.
        self._prepared: Faces | None = None
        self._even_cuts: dict[int, Cut] = {}
        self._sides: Sides | None = None
        #: The latest cut with all its triangles, and the points that it adds.
        self._whole: tuple[Cut, Blends] | None = None

    def _even(self, faces: Faces, levels: int) -> Cut:
        if levels not in self._even_cuts:
            self._even_cuts = {each: cut for each, cut in self._even_cuts.items() if each == 0}
            self._even_cuts[levels] = cutting.even_cut(faces, levels, None)
        return self._even_cuts[levels]

    def _fitting_cut(self, faces: Faces, error: PoseError, seen: SeenPoints, is_preview: bool) -> Cut | None:
        uncut = self._even(faces, 0)
        if self._sides is None or not self._sides.serve(error.poser):
            self._sides = Sides(uncut.tessellation.edges, error.poser)
        coarse = error.coarse_sides(self._sides, seen.pose, seen.positions)
        if not len(coarse[0]):
            return None if faces.own_space else uncut
        limit = min(len(faces.vertices) + AUTOMATIC_LIMIT, POINT_LIMIT)
        triangles = uncut.triangles
        has_own_normals = faces.model.normals is not None or RELATIVE_NORMALS in faces.layers
        if is_preview and len(faces.vertices) > LARGE and not has_own_normals:
            # Setting normals would take most of the frame, and a dense mesh hardly needs them.
            triangles = triangles._replace(needs_normals=np.zeros_like(triangles.needs_normals))
        return Cut(triangles, error.tessellation(faces.vertices, triangles.vertices, coarse, limit))

    def _with_cut_points(self, cut: Cut | None, poser: Poser, shape: RestShape, seen: SeenPoints) -> SeenPoints:
        if cut is None or not cut.tessellation.halved:
            return seen
        if self._whole is None or self._whole[0].tessellation.halved is not cut.tessellation.halved:
            self._whole = cut, halfway_blends(len(seen.vertices), cut.tessellation.halved)
        return seen.with_more(poses.see(poser, self._whole[1], shape, seen.details is not None))

    def _visible_part(self, faces: Faces, cut: Cut | None, visible: Array | None) -> Cut | None:
        if visible is None:
            return cut
        cut = cut or self._even(faces, 0)
        kept = visible.take(cut.tessellation.triangles).mean(axis=1) >= 0.5
        return cut._replace(tessellation=cut.tessellation.only(kept))

    def _show_nothing(self, mesh: Mesh) -> None:
        if len(mesh.vertices):
            mesh.clear_geometry()
        self._faces = self._cut = self.clip_range = None
        self.positions = self.positions[:0]

    def _write_points(self, mesh: Mesh, shape: RestShape, poser: Poser, seen: SeenPoints, situation: Situation) -> None:
        faces = required(self._faces)
        values = point_colors.surface_values(seen.details, situation.shading_of_points)
        values |= poses.keyed_attributes(poser, shape, seen.pose.frames)
        if modelled := faces.layers.get(names.POSITION):
            values[names.POSITION] = seen.pose.points.T + (modelled.values[0] - faces.vertices[0])
        self.clip_range = None
        if situation.camera_view(shape.group).static_at is None:
            self.clip_range = clipping.range_for(
                seen.pose.points, seen.positions, shape.bounds, poser.solver, situation.lens
            )
        positions = seen.positions
        if shape.to_local is not None:
            positions = positions @ shape.to_local[:3, :3].T.astype(np.float32)
            for axis, offset in enumerate(shape.to_local[:3, 3].tolist()):
                positions[:, axis] += offset
        self.write(mesh, positions, values, faces.displaced)

    def update(
        self, mesh: Mesh, shape: RestShape, faces: Faces, levels: int | None, situation: Situation, hold: bool
    ) -> None:
        """`hold` keeps the topology, as motion blur needs."""
        poser = poser_of(situation, shape)
        state = (
            poses.state_of(poser, shape, situation),
            shape,
            levels,
            situation.shading_of_points,
            hold,
            situation.is_preview,
        )
        if state == self.written_for:
            return
        hold = hold and faces is self._prepared and levels == self._levels
        if faces is not self._prepared:
            self._prepared, self._even_cuts, self._sides = faces, {}, None
        if hold and self._faces is None:
            return
        details = shape.style.details or situation.shading_of_points.needs_details
        seen = poses.see(poser, poser.vertices, shape, details)
        if hold:
            cut = self._cut
        elif levels is not None:
            cut = self._even(faces, levels)
        else:
            lens = replace(situation.lens, near=situation.lens.near / 16)  # `clipping` may bring the near plane closer.
            error = PoseError(poser.solver, lens, SOLID_TOLERANCE, details, poser)
            cut = self._fitting_cut(faces, error, seen, situation.is_preview)
        seen = self._with_cut_points(cut, poser, shape, seen)
        if not hold:
            cut = self._visible_part(faces, cut, poses.visibility(poser, seen))
        if cut is not None and not len(cut.tessellation.triangles):
            self._show_nothing(mesh)
            self._levels = levels
        else:
            self._show(mesh, faces, levels, cut)
            self._write_points(mesh, shape, poser, seen, situation)
        self.written_for = state
