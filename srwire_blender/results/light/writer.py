"""Writing all of a scene's light helpers, and keeping from one update to the next what spares work."""

import math
from collections.abc import Callable, Hashable
from functools import partial
from typing import TypeVar

import bpy
import numpy as np
from bpy.types import Material, Object

from ...blender.float_range import check_squares
from ...blender.formulas.trees import Formula
from ...blender.narrowing import required
from ...blender.objects.collections import LINKING_LIMIT, Linking, own_collections
from ...core.arrays import ZERO, Array
from ...core.light.casters import Caster, Piece, grouped, grown, radius_of
from ...core.light.emission import boost
from ...core.light.sight import Cone, aberrated
from ...core.spectrum import shift_in_space
from ...materials.copies import original_of
from ...materials.light import passages
from ...materials.light.lamps import Effects
from ...materials.light.sky_light import sky_group
from ...materials.shift import shift_group
from ...materials.world.sky import plain_radiance
from ...situation import cameras
from ...situation.failures import reporting_failure
from ...situation.frames import Tracing
from ...situation.lamps import TracedLamp, direction_of
from ...situation.situation import Situation
from ...sources.light.records import Body
from ...store.problems import NO_RAY_TRACING
from .helpers import MARK, Helpers
from .images import Images
from .lamp_copies import LampCopies
from .lighting import Lighting
from .linking import LinkingPlan
from .rooms import Site, film_over, lay_out, materials_of, write_box, write_film
from .rows import Rows
from .shadows import ShadowMaps
from .twins import place_twins

_Value = TypeVar("_Value")
#: How many shadow maps one frame may have for each lamp and room.
_MOST_CASTERS = 4
_TEXELS_PER_PIXEL, _FEWEST_TEXELS, _MOST_TEXELS = 24, 768**2, 2048**2
#: Cycles counts each passage between rooms as a transparent surface, and would end rays there by chance.
#: A shadow ray also crosses each sheet twice. The last is the most that Cycles allows.
_PASSAGES, _MOST_TRANSPARENT = 32, 1024
_TOO_MUCH_LINKING = (
    f"its lamps and rest frames need more than Blender's {LINKING_LIMIT} sets of light linking, "
    "so some light is wrong; use fewer velocities, fewer suns from one direction, or less light linking"
)
_ALL_RAYS = ("camera", "diffuse", "glossy", "transmission", "volume_scatter", "shadow")


class LightCache:
    """It holds what the last update has used."""

    def __init__(self) -> None:
        self.images = Images()
        self._known: dict[Hashable, object] = {}
        self._used: dict[Hashable, object] = {}

    def get(self, key: Hashable, make: Callable[[], _Value]) -> _Value:
        if key not in self._used:
            self._used[key] = self._known[key] if key in self._known else make()
        return self._used[key]  # type: ignore[return-value]

    def end_update(self) -> None:
        self._known, self._used = self._used, {}
        self.images.end_update()


class TracedLight:
    """Lives for one update only. The results and twins are written between `write_rooms` and `write_lamps`."""

    def __init__(
        self, helpers: Helpers, situation: Situation, tracing: Tracing, bodies: dict[int, Body], kept: LightCache
    ) -> None:
        self._helpers = helpers
        self._situation = situation
        self._tracing = tracing
        self._bodies = bodies
        self._kept = kept
        self._sites = lay_out(tracing, bodies)
        check_squares(np.array([(*site.outer_box, site.room.eye) for site in self._sites]))
        self._walls: list[Object] = []
        self._twins: dict[int, Object] = {}

    def _members(self, site: Site, linking: Linking) -> tuple[tuple[Body, tuple[float, ...]], ...]:
        by_uid = self._situation.objects.by_uid
        drawn = ((uid, shift) for uid, shift in site.frame.shifts.items() if uid in self._bodies)
        return tuple((self._bodies[uid], tuple(shift)) for uid, shift in drawn if linking.holds(by_uid[uid]))

    def _casters(self, site: Site, blockers: Linking) -> list[Caster]:
        members = self._members(site, blockers)
        pieces = (piece.moved(np.array(shift)) for body, shift in members for piece in body.casting)
        return self._kept.get(("casters", members), lambda: grouped(pieces, _MOST_CASTERS))

    def _whole(self, site: Site, part: Callable[[Body], tuple[Piece, ...]]) -> Caster | None:
        members = self._members(site, Linking())
        pieces = (piece.moved(np.array(shift)) for body, shift in members for piece in part(body))
        return next(iter(self._kept.get((part, members), lambda: grouped(pieces, 1))), None)

    def _passage_light(self) -> passages.Light:
        shading = self._situation.shading

        def tints() -> Array:
            shifts = np.exp(passages.TINT_RANGE * ((np.arange(255) + 0.5) * 2 / 255 - 1))
            return shift_in_space(np.ones((255, 3)), shifts, shading.space)[None].astype(np.float32)

        table = self._kept.images.get(("tints", shading.space), tints) if shading.shift_power else None
        return passages.Light(shading.shift_power, shading.gain_power, table)

    def _write_films(self, light: passages.Light) -> bool:
        """Returns whether there are any."""
        can_look_ahead = hasattr(bpy.types, "ShaderNodeRaycast") and len(self._sites) > 1
        mirrors = [(site, self._whole(site, _mirrors_of)) for site in self._sites if can_look_ahead]
        for site, caster in mirrors:
            if caster is not None:
                gap = 1e-4 * radius_of(caster.box) + 4e-6 * 2 ** np.ceil(np.log2(np.abs(site.room.box).max()))
                others = [each.room for each in self._sites if each is not site]
                corners = self._kept.get((caster, gap), partial(film_over, caster, gap))
                formula = Formula(passages.mirror_formula(site.room, others, gap, light))
                write_film(self._helpers, site, corners, formula)
        return any(caster for _, caster in mirrors)

    def _suns(self) -> list[Cone]:
        """Where the small ones are, seen from rest in the scene."""
        suns = (each for each in self._tracing.lamps if each.lamp.kind == "SUN" and 0 < each.lamp.radius < 0.15)
        cones = ((Cone(-direction_of(each.lamp.matrix), 1.05 * each.lamp.radius), each.source.beta) for each in suns)
        return [aberrated(cone, boost(beta, ZERO)) for cone, beta in cones]

    def _sky(self) -> passages.Sky | None:
        situation = self._situation
        cycles = required(situation.evaluated.cycles)
        world = original_of(required(situation.depsgraph.view_layer).world_override or situation.scene.world)
        if world is None or min(cycles.max_bounces, cycles.diffuse_bounces) or not plain_radiance(world):
            return None
        boxes = [each.box for each in self._casters(self._sites[0], Linking()) if len(each.pieces) == 1]
        flat = [grown(box, 0) for box in boxes if np.ptp(box, axis=0).min() < 0.05 * np.median(np.ptp(box, axis=0))]
        return passages.Sky(sky_group(world, MARK), flat)

    def write_rooms(self) -> tuple[dict[int, Object], dict[int, Material]]:
        """Returns each result's twin and door, by its `session_uid`."""
        doors: dict[int, Material] = {}
        situation = self._situation
        home, *others = self._sites
        light = self._passage_light()
        has_films = self._write_films(light)
        camera = required(situation.evaluated_camera)
        beside = cameras.eye_distance(camera, situation.evaluated) + cameras.aperture(camera, situation.evaluated)
        beside += situation.portal_is_idle * situation.lens.near_corner
        aperture = 2 * beside * required(situation.observer()).from_scene[0, 0] + 1e-5 * np.abs(home.room.eye).max()
        portals = int(not situation.portal_is_idle)
        slack = float(np.clip(6 * self._tracing.at_home.lens.pixel, 1e-4, 0.01))
        suns = self._suns()
        sky = self._sky() if others else None
        for place, site in enumerate(others):
            passage = passages.Passage(
                home.room, site.room, site.outer_box, site.margin, place, len(others), slack, aperture, portals
            )
            ends = (passages.wall_formula(passage, light, suns, sky), passages.door_formula(passage, light, has_films))
            formulas = list(map(Formula, ends))
            wall = write_box(self._helpers, f"wall {site.key}", site.outer_box, formulas, *_ALL_RAYS)
            self._walls.append(wall)
            place_twins(self._helpers, site, situation)
            self._twins |= site.twins
            doors |= dict.fromkeys(site.twins, materials_of(wall)[1])
        return self._twins, doors

    def _lighting(self, traced: TracedLamp, rows: Rows, rank: int) -> Lighting:
        situation, images = self._situation, self._kept.images
        shading = situation.shading
        effects = Effects(shading.shift_power, shading.gain_power, shift_group() if shading.shift_power else None)
        wanted = _TEXELS_PER_PIXEL * math.prod(cameras.picture_size(situation.evaluated))
        sharing = max(sum(each.is_exact for each in self._tracing.lamps) / 2, 1)
        texels = int(min(max(wanted, _FEWEST_TEXELS), _MOST_TEXELS) / sharing)
        lamp = situation.objects.by_uid[traced.lamp.uid]
        casters = partial(self._casters, blockers=Linking.of(own_collections(lamp)[1]))
        maps = ShadowMaps(images, self._sites, casters, texels)
        copies = LampCopies(self._helpers, lamp, situation.depsgraph)
        return Lighting(situation, self._helpers, images, effects, traced, copies, maps, rows, rank)

    def write_lamps(self) -> dict[str, int | bool]:
        """Returns the settings that all this needs of Cycles."""
        lamps = self._tracing.lamps
        lit = [site for site in self._sites if site.twins or self._tracing.loose or self._members(site, Linking())]
        rows = Rows(self._situation, lit, lamps, partial(self._whole, part=_surfaces_of))
        planned = []
        for rank, traced in enumerate(lamps):
            lighting = self._lighting(traced, rows, rank)
            with reporting_failure(
                self._situation, self._situation.objects.by_uid[traced.lamp.uid], subject="its light"
            ):
                planned += [(lighting, lighting.prepare(site)) for site in lit]
        plan = LinkingPlan(self._situation, [each for _, each in planned], self._twins, self._walls)
        for lighting, (lamp, site, *_) in planned:
            with reporting_failure(self._situation, lamp, subject="its light"):
                lighting.light(site, plan.reaches[lamp, site.key])
        if not plan.fits:
            self._situation.report(self._situation.scene, _TOO_MUCH_LINKING, NO_RAY_TRACING)
        settings: dict[str, int | bool] = {"use_light_tree": False} if rows.spurns_light_tree else {}
        if self._twins or plan.most_sheets:
            most = min(max(2 * _PASSAGES, _PASSAGES + 2 * plan.most_sheets), _MOST_TRANSPARENT)
            settings |= {"min_transparent_bounces": _PASSAGES, "transparent_max_bounces": most}
        return settings


def _surfaces_of(body: Body) -> tuple[Piece, ...]:
    return body.casting


def _mirrors_of(body: Body) -> tuple[Piece, ...]:
    return body.mirrors
