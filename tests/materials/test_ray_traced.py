import bpy
import numpy as np
import pytest
import support

from srwire_blender import api
from srwire_blender.examples import kit
from srwire_blender.live import situate


@pytest.mark.parametrize("shape", ["cube", "sphere"])
@pytest.mark.parametrize("how", ["perspective", "panorama", "moving observer"])
def test_a_solids_outline_is_the_ray_traced_one(scene, shape, how):
    support.quick_render(scene, (640, 320) if how == "panorama" else (320, 240), 2)
    camera = api.add_camera((0.6, 1.9, 0.5), fov=85)
    if how == "panorama":
        camera.data.type, camera.data.panorama_type = "PANO", "EQUIRECTANGULAR"
    support.cube(size=1) if shape == "cube" else bpy.ops.mesh.primitive_uv_sphere_add(radius=0.7)
    bpy.context.object.data.materials.append(support.glowing((1, 1, 1)))
    rest = api.add_rest_frame((0.5, 0.7, -0.25), (0.2, 0, 0.1))
    solid = api.make_solid(bpy.context.object, rest)
    scene.srwire.observer_velocity = (0.1, -0.1, 0.2) if how == "moving observer" else (0, 0, 0)
    api.appear_here(rest)
    deformed, scene.srwire.ray_traced = support.render()[..., 0] > 0.5, True
    traced = support.render()[..., 0] > 0.5
    assert api.problems() == []
    assert len(solid.data.vertices) == len(solid.srwire.source.data.vertices)
    assert 0.01 < traced.mean() < 0.8
    assert (deformed & traced).sum() / (deformed | traced).sum() >= 0.99


@pytest.mark.parametrize("way", ["world", "ray-traced"])
def test_a_star_at_90_degrees_is_seen_at_25_84(scene, way):
    support.quick_render(scene, (300, 40))
    api.add_camera((0, 0, 0), (0, 1, 0), fov=90)
    kit.sky(
        lambda graph, direction: graph.math(
            "LESS_THAN", graph.node("ShaderNodeVectorMath", direction, (1, 0, 0), operation="DISTANCE").outputs[1], 0.06
        )
    )
    scene.srwire.observer_velocity, scene.srwire.ray_traced, scene.srwire.searchlight = (
        (0, 0.9, 0),
        way == "ray-traced",
        True,
    )
    picture = support.render()[..., 0]
    column = np.nonzero(picture > 10)[1].mean() + 0.5
    assert np.degrees(np.arctan(column / 150 - 1)) == pytest.approx(25.84, abs=0.15)
    assert picture[20, int(column)] == pytest.approx(0.19**-2, rel=0.05)  # D = γ


def test_keyed_velocity_and_switch_in_an_animation(scene, tmp_path):
    source, rest = support.cube(), api.add_rest_frame(support.BETA)
    source.data.materials.append(support.glowing((1, 1, 1)))
    api.make_solid(source, rest)
    support.key(rest.srwire, "velocity", {1: (0.2, 0, 0), 3: (0.9, 0, 0.3)})
    scene.frame_end, scene.srwire.caption = 3, True
    expected = support.render_animation(tmp_path / "deformed")
    support.key(scene.srwire, "ray_traced", {1: True, 2: False, 3: True}, "CONSTANT")
    for picture, deformed in zip(support.render_animation(tmp_path / "traced"), expected, strict=True):
        support.assert_same_picture(picture, deformed, share=0.02)


SPOILERS = {
    "needs Cycles": lambda scene, rest, wire: setattr(scene.render, "engine", support.EEVEE),
    "perspective or panoramic": lambda scene, rest, wire: setattr(scene.camera.data, "type", "ORTHO"),
    "not the camera": lambda scene, rest, wire: setattr(scene.srwire, "observer", rest),
    "Measured": lambda scene, rest, wire: setattr(scene.srwire, "view", "MEASURED"),
    "is a ghost": lambda scene, rest, wire: api.add_ghost(wire, "REST"),
    "Material Override": lambda scene, rest, wire: setattr(
        scene.view_layers[0], "material_override", support.cube() and support.glowing((1, 1, 1))
    ),
}


@pytest.mark.parametrize("reason", SPOILERS)
def test_a_scene_that_does_not_qualify_is_told_why(scene, moving_cube, reason):
    scene.srwire.ray_traced = True
    assert api.problems() == []
    SPOILERS[reason](scene, *moving_cube[1:])
    assert reason in api.problems()[0]
    assert not any(scene.objects["Ray Portal"].scale)


def test_a_viewport_that_cannot_trace_shows_deformed_scenery_and_renders_stay_traced(scene, moving_cube, monkeypatch):
    cube, _, wire = moving_cube
    wire.srwire.thickness, scene.srwire.ray_traced = 0.2, True
    traced = support.render()
    monkeypatch.setattr(situate, "only_previews", lambda _scene: True)  # As in a window with Material Preview.
    scene.frame_set(1)
    support.assert_seen(wire, cube)
    assert not any(scene.objects["Ray Portal"].scale)
    np.testing.assert_array_equal(support.render(), traced)
