"""How many fixed lamps stand for one that moves. Only two of a row light any one point, so a long row is noisy."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...blender.narrowing import required
from ...core.arrays import ZERO, Array
from ...core.light.casters import Caster
from ...core.light.emission import boost
from ...core.light.sight import seen_samples
from ...situation.lamps import TracedLamp
from ...situation.situation import Situation
from .rooms import Site

#: Without Cycles' light tree and with it: the samples for each lamp of a row, and the shortest and longest row.
_LENGTHS = {False: (8, 4, 32), True: (20, 4, 12)}
#: With more lamps than this, the light tree saves more noise than it makes.
_FEW_LAMPS = 4


class Rows:
    """Lives for one update only."""

    def __init__(
        self, situation: Situation, sites: list[Site], lamps: list[TracedLamp], scenery: Callable[[Site], Caster | None]
    ) -> None:
        self._situation = situation
        self._sites = sites
        self._lamps = lamps
        self._scenery = scenery
        self._samples: dict[str, tuple[Array, Array]] = {}

    def samples(self, site: Site) -> tuple[Array, Array]:
        """Seen points (N, 3) of a room, from the eye, and their solid angles (N,) in the picture."""
        if site.key not in self._samples:
            situation, scenery = self._situation, self._scenery(site)
            to_picture = required(situation.observer()).from_scene @ boost(site.room.beta, ZERO)
            none = np.zeros((0, 3)), np.zeros(0)
            self._samples[site.key] = (
                seen_samples(scenery, site.frame.eye, situation.lens, to_picture) if scenery else none
            )
        return self._samples[site.key]

    @cached_property
    def shares(self) -> dict[str, float]:
        """How much of the picture each room fills, beside the one that fills most."""
        angles = {site.key: float(self.samples(site)[1].sum()) + 1e-12 for site in self._sites}
        return {key: angle / max(angles.values()) for key, angle in angles.items()}

    @cached_property
    def spurns_light_tree(self) -> bool:
        """The tree all but ignores some of a row's lamps. Without it, all lamps are picked alike."""
        lamps = [each for each in self._lamps if each.is_exact and each.lamp.kind != "SUN"]
        if len(self._situation.objects.lamps) > _FEW_LAMPS:
            return False
        rows = [site for site in self._sites for each in lamps if each.source.beta != site.room.beta]
        return any(self.shares[site.key] > 0.3 for site in rows)

    def length(self, site: Site) -> int:
        situation = self._situation
        cycles = required(situation.evaluated.cycles)
        is_preview = situation.depsgraph.mode == "VIEWPORT" and not situation.for_export
        samples = min(cycles.preview_samples, 64) if is_preview else cycles.samples
        for_each, shortest, longest = _LENGTHS[not self.spurns_light_tree]
        return max(round(min(max(samples // for_each, shortest), longest) * math.sqrt(self.shares[site.key])), 2)
