"""One lamp's light in each room."""

import math
from dataclasses import dataclass

import numpy as np
from bpy.types import Object

from ...blender.animation import frames_per_second
from ...blender.float_range import check_squares
from ...blender.formulas.trees import Formula
from ...core.arrays import Array, lengths, ratio
from ...core.light.casters import grown
from ...core.light.emission import PointSource, boost, light_ray, linear_ranges, row_emphases, row_times
from ...materials.light import lamps as shaders
from ...situation.lamps import MOST_LAMPS, TracedLamp, direction_of, turned_to
from ...situation.situation import Situation
from ...sources.light.records import Lamp
from ...store.problems import NO_RAY_TRACING
from .helpers import Helpers
from .images import Images
from .lamp_copies import LampCopies, Stop
from .linking import LampInRoom, Reach
from .rooms import Site, write_box
from .rows import Rows
from .shadows import MOST_LAMP_SHADOWS, ShadowMaps


def _placed(matrix: Array, place: Array) -> Array:
    placed = matrix.copy()
    placed[:3, 3] = place
    return placed


def _beam(lamp: Lamp) -> shaders.Spot | shaders.Area | None:
    if lamp.kind == "SPOT":
        return shaders.Spot(np.linalg.pinv(lamp.matrix[:3, :3]), *lamp.beam)
    return shaders.Area(direction_of(lamp.matrix), lamp.beam[0]) if lamp.kind == "AREA" else None


def _beam_share(lamp: Lamp, ways: Array) -> Array:
    """Roughly, for choosing where a row's lamps stand."""
    cosines = ratio(ways @ direction_of(lamp.matrix), lengths(ways))
    rim = math.cos(min(lamp.beam[0] / 2 + 0.1, math.pi)) if lamp.kind in ("SPOT", "AREA") else -2
    return np.where(cosines > rim, 1.0, 1e-4)


@dataclass
class Lighting:
    """Lives for one update only."""

    situation: Situation
    helpers: Helpers
    images: Images
    effects: shaders.Effects
    traced: TracedLamp
    copies: LampCopies
    maps: ShadowMaps
    rows: Rows
    #: Its place among the traced lamps.
    rank: int

    def _timeline(self, times: tuple[float, float]) -> tuple[shaders.Timeline | None, float]:
        """With the most that the lamp gives between two times. The timeline's colours are shares of that."""
        keys = self.traced.lamp.keys
        if keys is None:
            return None, 1.0
        scene = self.situation.evaluated
        speed = self.situation.settings.light_speed
        per_frame = 1 / (keys.last - keys.first)
        rate = per_frame * frames_per_second(scene) / speed if speed else 0.0
        start = rate * self.traced.clock - per_frame * (keys.first - (0 if speed else scene.frame_current_final))
        count = len(keys.values)
        first, last = np.clip(np.sort(start + rate * np.array(times)) * (count - 1), 0, count - 1).astype(int)
        peak = float(keys.values[first : last + 2].max())
        image = self.images.get(keys, lambda: keys.values[None].astype(np.float32))
        middles = (count - 1) / count
        return shaders.Timeline(image, start * middles + 0.5 / count, rate * middles, 1 / (peak or 1)), peak

    def _row(self, site: Site, source: PointSource) -> tuple[Array, Array]:
        """The emission times at which its lamps stand, and their emphases."""
        points, shares = self.rows.samples(site)
        most = self.rows.length(site)
        if not len(points):
            points, shares = site.box_from_eye.mean(axis=0)[None], np.ones(1)
        times, ways, doppler = source.emission(points, site.room.beta)
        distances = np.maximum(lengths(ways), 1e-6)
        light = _beam_share(self.traced.lamp, ways) * doppler ** (self.effects.gain_power / 2) / distances**2
        weights = shares * np.minimum(light, np.quantile(light, 0.9)) ** 0.7
        track = source.track(site.room.beta)
        stops = row_times(times, weights, distances * doppler, float(lengths(track.step)), most)
        return stops, row_emphases(stops)

    def _near_lamp(self, site: Site, reach: Reach) -> None:
        lamp, source = self.traced.lamp, self.traced.source
        times = source.time_range(site.box_from_eye, site.room.beta)
        timeline, peak = self._timeline(times)
        if not peak:
            return
        values: dict[str, float | bool] = {"energy": lamp.energy * lamp.scale * peak}
        row, stops, emphases = None, np.zeros(1), np.ones(1)
        if source.beta != site.room.beta:
            stops, emphases = self._row(site, source)
            is_soft = lamp.is_soft or lamp.kind == "AREA"
            row = shaders.Row(float(stops[0]), float(stops[-1]), lamp.radius * is_soft, _beam(lamp))
            values |= {"use_soft_falloff": is_soft, "shadow_soft_size": lamp.radius}
        shadows = self.maps.of_lamp(site, source, times, self.rows.shares[site.key]) if lamp.casts_shadows else []
        if not self.maps.is_complete:
            message = f"of its shadows from other rest frames, only the {MOST_LAMP_SHADOWS} largest are drawn"
            self.situation.report(self.situation.objects.by_uid[lamp.uid], message, NO_RAY_TRACING)
        light = shaders.LampLight(source, site.room, lamp.color, lamp.radius > 0, row, timeline, shadows, self.effects)
        places = source.track(site.room.beta).at(stops) + site.room.eye
        matrices = (_placed(lamp.matrix, place) for place in places)
        copies = list(map(Stop, matrices, stops.tolist(), emphases.tolist()))
        self.copies.shaded(site, lamp, Formula(shaders.lamp_formula(light)), copies, reach, **values)

    def _sun_ray(self, site: Site) -> Array:
        """(4,). Its time is D."""
        ray: Array = boost(self.traced.source.beta, site.room.beta) @ light_ray(direction_of(self.traced.lamp.matrix))
        return ray

    def _sun_times(self, site: Site) -> tuple[float, float]:
        source, direction = self.traced.source, direction_of(self.traced.lamp.matrix)
        phase = np.append(1, -direction) @ boost(site.room.beta, source.beta)
        first, last = (linear_ranges(phase[None], site.box_from_eye)[:, 0] + source.place @ direction).tolist()
        return first, last

    def _sheets(self, site: Site, light: shaders.SunLight) -> list[Object]:
        """What a sun needs in a room, to be keyed or shaded by other frames."""
        lamp, source, direction = self.traced.lamp, light.source, light.direction
        wanted = []
        timeline, _ = self._timeline(self._sun_times(site))
        if timeline is not None:
            inset = np.array([[1], [-1]]) * site.margin / 2
            wanted.append((shaders.keyed_sheet_formula(light, timeline), site.outer_box + inset))
        for shadow, box in self.maps.of_sun(site, source, direction, lamp.radius, self.situation.lens.pixel):
            wanted.append((shaders.shadow_sheet_formula(light, shadow), box))
        sheets = []
        for number, (ends, box) in enumerate(wanted):
            box = grown(box, 1e-4 * (self.rank + MOST_LAMPS * (number % 8)))  # A ray may skip faces that coincide.
            sheets.append(
                write_box(self.helpers, f"sheet {lamp.uid} {site.key} {number}", box, [Formula(ends)], "shadow")
            )
        return sheets

    def prepare(self, site: Site) -> LampInRoom:
        """Write the sheets that it needs in a room."""
        lamp, source = self.traced.lamp, self.traced.source
        check_squares(np.append(source.place, lamp.radius))
        in_room = LampInRoom(self.situation.objects.by_uid[lamp.uid], site, self.traced.is_exact, [], None)
        if lamp.kind != "SUN" or not (self.traced.is_exact and lamp.casts_shadows):
            return in_room
        ray = self._sun_ray(site)
        light = shaders.SunLight(source, direction_of(lamp.matrix), ray[1:] / ray[0], lamp.radius / ray[0], site.room)
        sheets = self._sheets(site, light)
        may_have_sheets = sheets or self.helpers.for_bake  # A bake cannot key which collection a lamp has.
        return in_room._replace(sheets=sheets, cone=light.cone) if may_have_sheets else in_room

    def _sun(self, site: Site, reach: Reach) -> None:
        lamp, ray = self.traced.lamp, self._sun_ray(site)
        _, peak = self._timeline(self._sun_times(site))
        if peak:
            formula = Formula(shaders.sun_formula(lamp.color, float(ray[0]), self.effects))
            matrix = turned_to(_placed(lamp.matrix, site.room.box.mean(axis=0)), ray[1:])
            angle = min(2 * lamp.radius / float(ray[0]), math.pi)
            energy = lamp.energy * lamp.scale * peak
            self.copies.shaded(site, lamp, formula, [Stop(matrix)], reach, energy=energy, angle=angle)

    def _plain(self, site: Site, reach: Reach) -> None:
        """It stands where the middle of the room gets its light from."""
        lamp, source = self.traced.lamp, self.traced.source
        times = source.emission(site.box_from_eye.mean(axis=0)[None], site.room.beta).time
        matrix = _placed(lamp.matrix, source.track(site.room.beta).at(times)[0] + site.room.eye)
        self.copies.plain(site.key, turned_to(matrix, self._sun_ray(site)[1:]) if lamp.kind == "SUN" else matrix, reach)

    def light(self, site: Site, reach: Reach) -> None:
        if self.traced.is_exact:
            (self._sun if self.traced.lamp.kind == "SUN" else self._near_lamp)(site, reach)
        elif self.traced.lamp.is_on:
            self._plain(site, reach)
