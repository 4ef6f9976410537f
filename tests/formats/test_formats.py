"""Files saved by released versions must open whole. They are never rebuilt."""

from pathlib import Path

import bpy
import numpy as np
import reference
import support
from support import BETA, EYE

from srwire_blender import api


def test_format_1(scene):
    """Two selected edges with a keyed velocity, and a solid on a recorded path, with Doppler colour and a caption."""
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).with_name("format-1.blend")))
    scene = bpy.context.scene
    scene.frame_set(24)
    assert api.problems() == []
    wire, solid = scene.objects["Cube Wire"], scene.objects["Cube.001 Solid"]
    expected = reference.seen(support.edge_points(wire.srwire.source, 4)[:10], BETA, EYE, 12)
    np.testing.assert_allclose(support.points(wire), expected, atol=1e-4)
    support.assert_same_set(
        support.points(solid), reference.seen(support.edge_points(solid.srwire.source, 1), (0, 0, 0.5), EYE, 12)
    )
    assert "doppler" in solid.data.attributes
    assert len(scene.objects["Caption"].data.polygons) > 100
    assert api.restore(wire)[0].visible_get()
