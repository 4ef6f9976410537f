"""Bakes, drawings, Alembic and USD of things that are there on some frames only."""

import bpy
import absence_kit as kit
import numpy as np
import pytest
import support
from drawing_kit import rasterised

from srwire_blender import api

#: What Blender's exporters can leave out on some frames, and its importers then do not show.
MESHES = [kit.emptied_mesh, kit.emptied_instances, kit.instances_or_mesh, kit.particles]
SOME = ("early", "late", "middle")


def assert_alike(actual, expected):
    np.testing.assert_allclose(actual, expected, atol=4, rtol=0.2)


def assert_there_as_planned(film, things, patterns):
    """For things that leave nothing behind. `film` is as `kit.film` gives it."""
    planned = np.array([[frame in kit.PATTERNS[name] for name in patterns] for frame in kit.FRAMES])
    for column, thing in enumerate(things):
        if thing not in (kit.instances_or_mesh, kit.other_prototype):
            assert np.array_equal(film[:, :, column, 3] > 5, planned), thing.__name__


def baked_film(scene, folder):
    api.bake(scene, folder / "baked.blend")
    bpy.ops.wm.open_mainfile(filepath=str(folder / "baked.blend"), use_scripts=False)
    return kit.film(folder / "baked")


@pytest.mark.slow
@pytest.mark.parametrize("style", ["SOLID", "WIRE"])
def test_a_bake_shows_each_thing_on_its_frames(scene, tmp_path, style):
    only_solids = (kit.emptied_points, kit.keyed_ray_visibility)
    things = [each for each in kit.THINGS if style == "SOLID" or each not in only_solids]
    kit.build(scene, style, things, SOME)
    scene.srwire.doppler = True
    live = kit.film(tmp_path / "live")
    assert_there_as_planned(live, things, SOME)
    assert_alike(baked_film(scene, tmp_path), live)


@pytest.mark.slow
def test_a_blurred_bake_has_no_streaks_where_a_solid_is_scaled_to_nothing(scene, tmp_path):
    kit.build(scene, "SOLID", [kit.keyed_scale, kit.particles, kit.particles], ("late", "never", "never"))
    scene.render.use_motion_blur = True
    covered = baked_film(scene, tmp_path)[..., 3]
    assert covered[-1, 0, 0] > 50
    assert covered[:, 1:].max() == covered[:3].max() == 0


def test_a_drawing_shows_each_wire_on_its_frames(scene, tmp_path):
    things = [kit.emptied_mesh, kit.emptied_hair, kit.particles, kit.keyed_source, kit.keyed_member]
    kit.build(scene, "WIRE", things, SOME)
    drawn = []
    for frame in kit.FRAMES:
        scene.frame_set(frame)
        api.export_svg(scene, tmp_path / "out.svg")
        drawn.append(kit.covered(rasterised(tmp_path / "out.svg")))
    assert_there_as_planned(np.array(drawn), things, SOME)


def export(path):
    if path.suffix == ".abc":
        bpy.ops.wm.alembic_export(filepath=str(path), start=kit.FRAMES[0], end=kit.FRAMES[-1])
    else:
        bpy.ops.wm.usd_export(filepath=str(path), export_animation=True, export_materials=False)


@pytest.mark.parametrize(("style", "suffix"), [("SOLID", "abc"), ("WIRE", "usdc")])
def test_alembic_and_usd_show_each_thing_on_its_frames(scene, tmp_path, style, suffix):
    results = kit.build(scene, style, MESHES, SOME)
    first = np.concatenate([points for each in results for points in support.drawn(each)])
    export(tmp_path / f"out.{suffix}")
    support.update()
    assert api.problems() == []
    assert not [each for each in results if "srwire export" in each.modifiers or "srwire_exported" in each]
    scene = support.fresh_scene()
    camera = scene.camera
    kit.stage(scene, len(MESHES), len(SOME))
    load = bpy.ops.wm.alembic_import if suffix == "abc" else bpy.ops.wm.usd_import
    load(filepath=str(tmp_path / f"out.{suffix}"), set_frame_range=False)
    scene.camera = camera
    assert_there_as_planned(kit.film(tmp_path / "loaded"), MESHES, SOME)
    scene.frame_set(1)
    loaded = [
        support.points(each)
        for each in scene.objects
        if each.type == "MESH" or (style == "WIRE" and each.type == "CURVES")
    ]
    support.assert_same_set(np.concatenate([each for each in loaded if len(each) > 2]), first, atol=0.02)


def test_an_export_names_what_it_cannot_leave_out(scene, tmp_path, capfd):
    kit.build(scene, "SOLID", [kit.emptied_hair, kit.keyed_source, kit.particles], ["late"])
    export(tmp_path / "out.abc")
    said = capfd.readouterr().err
    assert "emptied_hair late Solid: some of its instances come or go" in said
    assert "keyed_source late Solid: its visibility is animated" in said
    assert "particles" not in said
