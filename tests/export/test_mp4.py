"""Save Movie and `srwire render` write a plain .mp4, whatever the file's output settings."""

import re
import struct
from functools import reduce

import bpy
import pytest
import support

from srwire_blender import api
from srwire_blender.blender.digest import plain

_REGION = {"render.use_border": True, "render.use_crop_to_border": True}
_STEREO = {"render.use_multiview": True}
_CODEC, _DEPTH = "render.ffmpeg.codec", "render.image_settings.color_depth"
#: The settings, and the size that the movie of a 32 × 24 picture then has.
FOREIGN = {
    "ten bits": ({_CODEC: "H264", _DEPTH: "10"}, (32, 24)),
    "twelve bits": ({_CODEC: "H265", _DEPTH: "12"}, (32, 24)),
    "alpha": ({_CODEC: "FFV1", "render.image_settings.color_mode": "RGBA", _DEPTH: "16"}, (32, 24)),
    "lossless": (
        {"render.ffmpeg.use_lossless_output": True, "render.ffmpeg.constant_rate_factor": "LOSSLESS"},
        (32, 24),
    ),
    "split": ({"render.ffmpeg.use_autosplit": True, "render.ffmpeg.gopsize": 0}, (32, 24)),
    "sound": (
        {
            "render.ffmpeg.audio_codec": "VORBIS",
            "render.ffmpeg.audio_mixrate": 192000,
            "render.ffmpeg.audio_channels": "SURROUND71",
        },
        (32, 24),
    ),
    "odd size": ({"render.resolution_percentage": 80}, (26, 20)),
    "odd region": (_REGION | {"render.border_max_x": 25 / 32, "render.border_max_y": 19 / 24}, (26, 20)),
    "region in a corner": (_REGION | {"render.border_min_x": 0.23, "render.border_min_y": 0.3}, (26, 18)),
    "wide gamut": ({"display_settings.display_device": "Rec.2020"}, (32, 24)),
    "own colours": (
        {
            "render.image_settings.color_management": "OVERRIDE",
            "render.image_settings.display_settings.display_device": "Display P3",
        },
        (32, 24),
    ),
    "side by side": (
        _STEREO
        | {
            "render.image_settings.views_format": "STEREO_3D",
            "render.image_settings.stereo_3d_format.display_mode": "SIDEBYSIDE",
        },
        (64, 24),
    ),
    "two eyes": (_STEREO, (32, 24)),
    "several cameras": (_STEREO | {"render.views_format": "MULTIVIEW"}, (32, 24)),
}
if bpy.app.version >= (5, 0):
    HDR = {"display_settings.display_device": "Rec.2100-PQ", "view_settings.view_transform": "AgX - HDR 1000 nits"}
    FOREIGN["hdr"] = ({_CODEC: "H265", _DEPTH: "10"} | HDR, (32, 24))
    FOREIGN["no output"] = ({"render.save_output": False}, (32, 24))


@pytest.fixture
def film(scene, moving_cube):
    """A scene that is set up to write Matroska."""
    support.quick_render(scene, (32, 24), 1)
    moving_cube[2].srwire.thickness = 0.4
    api.set_look("PAPER")
    scene.frame_end = 1
    if hasattr(scene.render.image_settings, "media_type"):
        scene.render.image_settings.media_type = "VIDEO"
    scene.render.image_settings.file_format, scene.render.ffmpeg.format = "FFMPEG", "MKV"
    return scene


def apply(scene, settings):
    for path, value in settings.items():
        *owners, name = path.split(".")
        setattr(reduce(getattr, owners, scene), name, value)


def output_settings(scene):
    image = scene.render.image_settings
    groups = [scene.render, scene.render.ffmpeg, image]
    groups += [getattr(each, name) for each in (scene, image) for name in ("display_settings", "view_settings")]
    return [
        {
            prop.identifier: plain(getattr(each, prop.identifier))
            for prop in each.bl_rna.properties
            if not prop.is_readonly
        }
        for each in groups
    ]


def assert_plain(folder, size, has_sound):
    assert [each.name for each in folder.iterdir()] == ["film.mp4"]
    data = (folder / "film.mp4").read_bytes()
    index = data[data.rindex(b"moov") :]
    tracks = [index[each.start() + 16 : each.start() + 20] for each in re.finditer(b"stsd", index)]
    assert tracks == [b"avc1", b"mp4a"][: 1 + has_sound]
    assert index[index.index(b"avcC") + 5] == 100  # The High profile: 8 bits, 4:2:0.
    assert struct.unpack_from(">HH", index, index.index(b"avc1") + 28) == size
    if b"nclx" in index:
        primaries, transfer = struct.unpack_from(">HH", index, index.index(b"nclx") + 4)
        assert primaries == 1  # Those of sRGB and Rec. 709,
        assert transfer in (1, 13)  # and the curve of either.
    if has_sound:
        assert re.search(rb"esds.{4}\x03[\x80-\xff]*.{4}\x04[\x80-\xff]*.\x40", index, re.S)  # AAC


@pytest.mark.parametrize("name", FOREIGN)
def test_save_movie_writes_one_plain_file_and_puts_the_settings_back(film, tmp_path, name):
    settings, size = FOREIGN[name]
    apply(film, settings)
    before = output_settings(film)
    bpy.ops.srwire.save_movie(filepath=str(tmp_path / "film.mp4"))
    assert_plain(tmp_path, size, name == "sound")
    assert output_settings(film) == before


@pytest.mark.slow
def test_the_command_line_writes_a_plain_file(film, tmp_path):
    for name in FOREIGN.keys() & {"sound", "split", "odd size", "no output"}:
        apply(film, FOREIGN[name][0])
    apply(film, FOREIGN.get("hdr", FOREIGN["ten bits"])[0])
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))
    done = support.srwire("render", tmp_path / "scene.blend", "-o", tmp_path / "out" / "film.mp4")
    assert done.returncode == 0, done.stderr
    assert_plain(tmp_path / "out", (26, 20), True)


def test_the_settings_come_back_after_a_failure(film, tmp_path):
    for name in ("twelve bits", "sound", "odd region", "wide gamut"):
        apply(film, FOREIGN[name][0])
    film.sequence_editor_create()
    film.camera = None
    before = output_settings(film)
    with pytest.raises(RuntimeError, match="camera"):
        bpy.ops.srwire.save_movie(filepath=str(tmp_path / "film.mp4"))
    assert output_settings(film) == before
    assert not list(tmp_path.iterdir())
