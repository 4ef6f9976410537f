"""Save Picture and Save Movie."""

import bpy
import numpy as np
import pytest
import support
from PIL import Image

from srwire_blender import api
from srwire_blender.blender.digest import plain
from srwire_blender.blender.scenes import denoising


def output_settings(scene):
    groups = (scene.render, scene.render.image_settings, scene.render.ffmpeg, scene.cycles)
    names = ([prop.identifier for prop in each.bl_rna.properties if not prop.is_readonly] for each in groups)
    return [{name: plain(getattr(group, name)) for name in own} for group, own in zip(groups, names, strict=True)]


@pytest.fixture
def slide(scene, moving_cube):
    moving_cube[2].srwire.thickness = 0.2
    api.set_look("PAPER", transparent=True)
    scene.srwire.follow_timeline, scene.srwire.light_speed, scene.frame_end = True, 12, 3
    scene.render.filepath, scene.render.image_settings.file_format = "//mine/", "TIFF"
    scene.render.image_settings.color_depth = "16"
    support.update()
    return scene


@pytest.mark.parametrize(
    ("name", "file", "kind"),
    [
        ("a.png", "a.png", "PNG"),
        ("a.JPG", "a.JPG", "JPEG"),
        ("β 0.9", "β 0.9.png", "PNG"),
        ("#{x}.webp", "#{x}.webp", "WEBP"),
    ],
)
def test_a_picture_gets_the_name_asked_for_and_the_settings_stay(slide, tmp_path, name, file, kind):
    before = output_settings(slide)
    bpy.ops.srwire.save_picture(filepath=str(tmp_path / name))
    assert [each.name for each in tmp_path.iterdir()] == [file]
    assert output_settings(slide) == before
    with Image.open(tmp_path / file) as image:
        assert (image.format, image.size) == (kind, (128, 96))
    picture = support.read_png(tmp_path / file)
    assert picture[0, 0].tolist() == pytest.approx([1, 1, 1, 1], abs=0.02) if kind == "JPEG" else picture[0, 0, 3] == 0
    assert np.ptp(picture, axis=(0, 1)).max() > 0.5


def test_a_movie_has_every_frame_even_at_an_odd_size(slide, tmp_path):
    slide.render.resolution_x = 127
    before = output_settings(slide)
    bpy.ops.srwire.save_movie(filepath=str(tmp_path / "flight"))
    assert output_settings(slide) == before
    clip = bpy.data.movieclips.load(str(tmp_path / "flight.mp4"))
    assert (clip.frame_duration, clip.size[:]) == (3, (128, 96))


def test_a_scene_set_up_for_a_movie_saves_a_picture(slide, tmp_path):
    if hasattr(slide.render.image_settings, "media_type"):
        slide.render.image_settings.media_type = "VIDEO"
    slide.render.image_settings.file_format = "FFMPEG"
    before = output_settings(slide)
    bpy.ops.srwire.save_picture(filepath=str(tmp_path / "still.png"))
    assert output_settings(slide) == before
    assert support.read_png(tmp_path / "still.png").shape == (96, 128, 4)


def test_a_stereo_pair_gets_two_files(slide, tmp_path):
    slide.render.use_multiview = True
    bpy.ops.srwire.save_picture(filepath=str(tmp_path / "pair.png"))
    assert sorted(each.name for each in tmp_path.iterdir()) == ["pair_L.png", "pair_R.png"]


def test_what_cannot_be_saved_is_said_at_once(slide, tmp_path):
    (tmp_path / "file").touch()
    for path, words in (("", "a name"), (tmp_path, "a name"), (tmp_path / "file" / "a.png", "cannot write")):
        with pytest.raises(RuntimeError, match=words):
            bpy.ops.srwire.save_picture(filepath=str(path))
    slide.camera = None
    with pytest.raises(RuntimeError, match="no camera"):
        bpy.ops.srwire.save_picture(filepath=str(tmp_path / "a.png"))


@pytest.mark.parametrize("has_denoiser", [True, False])
def test_an_example_asks_only_for_a_denoiser_that_the_build_has(scene, monkeypatch, has_denoiser):
    monkeypatch.setattr(denoising, "has_denoiser", lambda: has_denoiser)
    bpy.ops.wm.open_mainfile(filepath=str(support.ROOT / "blend_examples" / "street.blend"))
    cycles = bpy.context.scene.cycles
    assert (cycles.use_denoising, cycles.samples >= 64) == (has_denoiser, not has_denoiser)
