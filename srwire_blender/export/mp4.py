"""Output settings for an .mp4 that any player shows: 8-bit H.264 in standard colours, with AAC sound or none."""

from contextlib import suppress

from bpy.types import ImageFormatSettings, RenderSettings, Scene

from ..blender.data import PropertyValue, assign
from ..blender.narrowing import required
from ..situation.cameras import picture_size

#: In the order in which they can be set.
_VIDEO: dict[str, PropertyValue] = {
    "format": "MPEG4",
    "codec": "H264",
    "use_lossless_output": False,
    "constant_rate_factor": "PERC_LOSSLESS",
    "ffmpeg_preset": "GOOD",
    "gopsize": 18,
    "use_max_b_frames": False,
    "use_autosplit": False,
}
_SOUND: dict[str, PropertyValue] = {
    "audio_codec": "AAC",
    "audio_channels": "STEREO",
    "audio_mixrate": 48000,
    "audio_bitrate": 192,
}
_STANDARD_DISPLAYS = ("sRGB", "Rec.1886")
_EYES = ("left", "right")


def _use_standard_colors(owner: Scene | ImageFormatSettings) -> None:
    """Replace an HDR or wide-gamut display by sRGB, with the nearest view transform."""
    display, view = required(owner.display_settings), required(owner.view_settings)
    if display.display_device in _STANDARD_DISPLAYS:
        return
    transform, look = view.view_transform, view.look
    with suppress(TypeError):  # Another OpenColorIO configuration has other names.
        assign(display, "display_device", "sRGB")
        assign(view, "view_transform", transform.partition(" - ")[0])  # As in "AgX - HDR 1000 nits".
        assign(view, "look", look)


def _even_region(low: float, high: float, size: int) -> tuple[float, float]:
    """The ends of a render region along one side, moved so that it has an even number of pixels."""
    first, last = int(low * size), int(high * size)
    count = max(last - first + (last - first) % 2, 2)
    first = min(first, size - count)
    return (first + 0.25) / size, min((first + count + 0.5) / size, 1)  # Blender rounds both down.


def make_size_even(scene: Scene) -> None:
    """Add a row or column of pixels where the picture has an odd number, which H.264 does not take."""
    render = scene.render
    width, height = picture_size(scene)
    if width % 2 or height % 2:
        render.resolution_x, render.resolution_y = width, height = width + width % 2, height + height % 2
        render.resolution_percentage = 100
    if render.use_border and render.use_crop_to_border:
        render.border_min_x, render.border_max_x = _even_region(render.border_min_x, render.border_max_x, width)
        render.border_min_y, render.border_max_y = _even_region(render.border_min_y, render.border_max_y, height)


def join_views(render: RenderSettings) -> None:
    """Put both eyes into one picture, as Output > Views says. Of any other views, the scene's camera remains."""
    views = render.stereo_views if render.views_format == "STEREO_3D" else render.views
    if render.use_multiview and sorted(view.name for view in views if view.use) == sorted(_EYES):
        render.image_settings.views_format = "STEREO_3D"
    else:
        render.use_multiview = False


def choose_mp4(scene: Scene) -> None:
    """Set the container, codecs and colours of a scene whose file format is FFMPEG already."""
    image, video = scene.render.image_settings, required(scene.render.ffmpeg)
    for name, value in (_VIDEO if video.audio_codec == "NONE" else _VIDEO | _SOUND).items():
        setattr(video, name, value)
    image.color_depth = "8"
    image.color_mode = "BW" if image.color_mode == "BW" else "RGB"
    _use_standard_colors(image if image.color_management == "OVERRIDE" else scene)
