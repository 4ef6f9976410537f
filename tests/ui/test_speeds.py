import bpy
import numpy as np
import pytest
import support
from mathutils import Vector

from srwire_blender import api, examples
from srwire_blender.ui.operators.dragging import dragged
from srwire_blender.ui.selection import main_mover
from srwire_blender.ui.status import speed_text


def test_a_preset_keeps_the_direction(moving_cube):
    cube, rest, wire = moving_cube
    rest.srwire.velocity = (0, 0.3, 0.4)
    bpy.ops.srwire.set_speed(speed=0.9)
    support.assert_seen(wire, cube, beta=(0, 0.54, 0.72))


@pytest.mark.parametrize(("name", "keys"), [("speed", (0.1, 0.4)), ("velocity", ((0.1, 0, 0), (0, 0.4, 0)))])
def test_keys_are_scaled_to_the_preset(scene, moving_cube, name, keys):
    props = moving_cube[1].srwire
    support.key(props, name, dict(zip((1, 20), keys, strict=True)))
    bpy.ops.srwire.set_speed(speed=0.8)
    for frame, speed in ((1, 0.2), (20, 0.8)):
        scene.frame_set(frame)
        assert np.linalg.norm(getattr(props, name)) == pytest.approx(speed, abs=1e-5)


def test_a_driven_speed_is_refused(moving_cube):
    moving_cube[1].driver_add("srwire.speed").driver.expression = "0.3"
    with pytest.raises(RuntimeError, match="Rest Frame: a driver"):
        bpy.ops.srwire.set_speed(speed=0.8)


def test_an_observer_at_rest_sets_off_straight_ahead(scene):
    scene.srwire.observer_speed = 0.5
    assert scene.srwire.observer_velocity[:] == pytest.approx((0, 0.5, 0), abs=1e-6)


def test_the_preset_goes_to_the_observer_where_only_that_moves(scene):
    rest = api.add_rest_frame((0, 0, 0))
    api.make_solid(support.cube(), rest)
    scene.srwire.observer_velocity = (0.3, 0, 0)
    bpy.ops.srwire.set_speed(speed=0.99)
    assert (rest.srwire.speed, scene.srwire.observer_velocity.x) == (0, pytest.approx(0.99))


@pytest.mark.parametrize(
    ("name", "mover"), [("street", "Street"), ("star-field", "Star Field"), ("ball", "Rest Frame")]
)
def test_the_panel_starts_with_the_speed_that_matters(scene, name, mover):
    examples.load(name)
    assert main_mover(bpy.context).name == mover


def test_the_arrow_stops_short_of_light_and_can_be_held():
    start, change = Vector((0.5, 0, 0)), Vector((0.13, 2, 0))
    assert dragged(start, change, None, False).length == pytest.approx(0.999)
    assert dragged(start, change, Vector((1, 0, 0)), False)[:] == pytest.approx((0.63, 0, 0))
    assert dragged(start, change, Vector((1, 0, 0)), True)[:] == pytest.approx((0.65, 0, 0))


@pytest.mark.parametrize(("speed", "words"), [(0.6, "β = 0.600 γ = 1.250"), (0.9999, "β = 0.9999 γ = 70.712")])
def test_a_speed_never_reads_as_1(speed, words):
    assert speed_text(speed).split() == words.split()
