"""A solid's twin: the same solid undeformed, in its frame's room."""

import bpy
import numpy as np
from bpy.types import CopyTransformsConstraint, Object

from ...blender.data import assign
from ...blender.narrowing import expect, required
from ...situation.situation import Situation
from .helpers import Helpers
from .rooms import Site


def _twin(helpers: Helpers, result: Object) -> Object:
    """Its own location comes on top of its solid's transform, so that both have the same object space."""
    twin = helpers.get(f"twin {result.session_uid}", lambda: bpy.data.meshes.new(".srwire twin"), role="TWIN")
    if not twin.constraints:
        expect(twin.constraints.new("COPY_TRANSFORMS"), CopyTransformsConstraint).mix_mode = "AFTER_FULL"
    assign(twin.constraints[0], "target", result)
    return twin


def place_twins(helpers: Helpers, site: Site, situation: Situation) -> None:
    """Fills in the site's `twins`."""
    for uid, shift in site.frame.shifts.items():
        result = situation.objects.by_uid[uid]
        modelled = np.array(situation.camera_view(required(situation.shape_of(result)).group).static_at)
        site.twins[uid] = twin = _twin(helpers, result)
        assign(twin, "location", tuple((shift + site.park - modelled).tolist()))
