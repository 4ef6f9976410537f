"""Roll ties the spin to the speed."""

import math

import bpy
import numpy as np
import pytest
import support

from srwire_blender import api


def rolling(source, velocity):
    rest = api.add_rest_frame(velocity)
    rest.srwire.roll = True
    return rest, api.make_wire(source, rest, segments=1)


@pytest.mark.parametrize("speed", [0.3, -0.9, 0.95])
def test_the_point_on_the_road_stands_still(scene, speed):
    bpy.ops.mesh.primitive_cylinder_add(vertices=64, radius=2, depth=0.3, rotation=(math.pi / 2, 0, 0))
    rest, wire = rolling(bpy.context.object, (0.1, 0, 0))
    rest.srwire.velocity, scene.srwire.view, scene.srwire.time = (speed, 0, 0), "MEASURED", 0
    before = support.points(wire)
    scene.srwire.time = 0.001
    speeds = np.linalg.norm(support.points(wire) - before, axis=1) / 0.001
    assert speeds[before[:, 2].argmin()] < 0.01
    assert speeds[before[:, 2].argmax()] == pytest.approx(2 * abs(speed) / (1 + speed**2), abs=0.01)
    assert api.problems() == []


@pytest.mark.parametrize(
    ("kind", "velocity", "spin"),
    [
        ("CIRCLE", (0.6, 0, 0), (0, 0, 0.6)),
        ("CUBOID", (0, 0.6, 0), (-0.6 / math.sqrt(2), 0, 0)),
        ("CIRCLE", (0, 0, 0.6), (0, 0.6, 0)),
        ("CIRCLE", (0, 0, 0), (0, 0, 0)),
    ],
)
def test_the_axle_is_the_bodys_own_or_else_level(scene, kind, velocity, spin):
    rest, wire = rolling(support.cube() if kind == "CUBOID" else api.add_primitive(kind, 2), velocity)
    rolled = support.points(wire)
    rest.srwire.roll, rest.srwire.spin = False, spin
    np.testing.assert_allclose(rolled, support.points(wire), atol=1e-3)
