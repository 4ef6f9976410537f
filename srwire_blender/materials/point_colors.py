"""Colour and thickness of points: depth cues, Doppler effects and false colour."""

import math
from typing import NamedTuple

import numpy as np

from ..blender.colors import from_srgb, to_srgb
from ..core.arrays import Array, finite, ratio
from ..core.chunks import for_chunks
from ..core.spectrum import searchlight_gain, shift_in_space
from ..properties.scene import FalseColor, SceneSettings
from . import names

#: The attribute that holds the finished colours of a solid or a tube while Workbench shows the effects.
FOR_WORKBENCH = "srwire_workbench_color"
#: With depth cues, no line is wider in the picture than this many times its width at middle depth.
WIDEST = 2.5
#: Linear sRGB from low to high. Doppler: red, grey, blue. Time: dark violet to yellow.
RAMPS: dict[FalseColor, Array] = {
    "DOPPLER": np.array(
        [(0.5, 0.003, 0.01), (0.95, 0.2, 0.07), (0.55, 0.55, 0.55), (0.06, 0.35, 0.9), (0.01, 0.04, 0.55)]
    ),
    "EMISSION_TIME": np.array(
        [(0.12, 0.01, 0.25), (0.04, 0.1, 0.45), (0.01, 0.35, 0.35), (0.15, 0.6, 0.1), (0.95, 0.75, 0.02)]
    ),
}


class ShadingSettings(NamedTuple):
    """The scene's settings for colour. A power or strength of zero means off."""

    ink: tuple[float, ...]
    paper: tuple[float, ...]
    depth_thickness: float = 0.0
    depth_fade: float = 0.0
    shift_power: float = 0.0
    gain_power: float = 0.0
    #: Whether a Doppler switch is on, even with a strength of zero.
    shifting: bool = False
    false_color: FalseColor = "NONE"
    false_range: tuple[float, ...] = (0.0, 0.0)
    #: The working space, as `colors.to_srgb` gives it.
    space: tuple[float, ...] | None = None
    #: The natural logarithm of the factor on all shifted light.
    log_exposure: float = 0.0

    @property
    def unshifted(self) -> "ShadingSettings":
        return self._replace(shifting=False, shift_power=0.0, gain_power=0.0, log_exposure=0.0)

    @property
    def needs_details(self) -> bool:
        return self.shifting or self.false_color != "NONE"

    @property
    def on_white(self) -> bool:
        return sum(self.paper) > 0.6

    @property
    def text(self) -> tuple[float, ...]:
        return (0.01, 0.01, 0.012) if self.on_white else (0.9, 0.9, 0.9)

    @property
    def has_cues(self) -> bool:
        return bool(self.depth_thickness or self.depth_fade)


class Depths(NamedTuple):
    """For each point, within its own wire."""

    #: 0 at the nearest point in front of the camera, 1 at the farthest.
    farness: Array
    #: Depth ÷ the middle of those two; None without perspective.
    relative: Array | None


def shading_of(props: SceneSettings) -> ShadingSettings:
    shading = ShadingSettings(
        ink=props.ink_color[:],
        paper=props.paper_color[:],
        depth_thickness=props.depth_thickness * props.depth_cues,
        depth_fade=props.depth_fade * props.depth_cues,
        shift_power=props.doppler_strength * props.doppler,
        gain_power=4 * props.searchlight_strength * props.searchlight,
        shifting=props.doppler or props.searchlight,
        false_color=props.false_color,
        false_range=props.false_color_range[:],
        space=to_srgb(),
        log_exposure=math.log(2) * props.exposure if props.doppler or props.searchlight else 0.0,
    )
    strengths = [shading.depth_thickness, shading.depth_fade, shading.shift_power, shading.gain_power]
    finite([*strengths, shading.log_exposure, *shading.false_range], "a strength or range")
    return shading


def ramp(shading: ShadingSettings, share: Array) -> Array:
    """Colours (N, 3) for places from 0 to 1 along the false-colour scale."""
    stops = from_srgb(RAMPS[shading.false_color], shading.space)
    return np.stack([np.interp(share, np.linspace(0, 1, len(stops)), each) for each in stops.T], axis=-1)


def false_colors(details: Array, shading: ShadingSettings) -> Array:
    """The Doppler scale is logarithmic, so that D and 1/D lie equally far from the middle."""
    values = details[1]
    ends = np.array(shading.false_range)
    if shading.false_color == "DOPPLER":
        values = np.log(details[0])
        ends = np.log(np.maximum(ends, 1e-9))
    return ramp(shading, ratio(values - ends[0], ends[1] - ends[0]))


def detail_attributes(details: Array | None, shading: ShadingSettings) -> dict[str, Array]:
    if details is None:
        return {}
    found = dict(zip(names.DETAILS, details, strict=True))
    if shading.shifting:
        log_doppler = np.log(details[0])
        found[names.LOG_SHIFT] = shading.shift_power * log_doppler
        found[names.LOG_GAIN] = shading.gain_power * log_doppler + shading.log_exposure
    return found


def surface_values(details: Array | None, shading: ShadingSettings) -> dict[str, Array]:
    """All that the points of a solid carry."""
    found = detail_attributes(details, shading)
    if details is not None and shading.false_color != "NONE":
        found[names.COLOR] = opaque(false_colors(details, shading))
    return found


def with_contrast(colors: Array, shading: ShadingSettings) -> Array:
    """Colours (..., 3) that stand out from the paper. If all of them are like it, the ink replaces them."""
    if shading.on_white:
        paleness = colors.min(axis=-1, keepdims=True)
        lost = paleness > 0.7
        adjusted = colors * 0.25 / np.maximum(paleness, 0.25)
    else:
        brightness = colors.max(axis=-1, keepdims=True)
        lost = brightness < 0.03
        adjusted = colors + np.maximum(0.15 - brightness, 0)
    return np.broadcast_to(shading.ink, colors.shape) if lost.all() else adjusted


def line_colors(base: Array, details: Array | None, depths: Depths | None, shading: ShadingSettings) -> Array:
    """The finished float32 RGBA (N, 4) of lines whose own colours are `base` (3, N)."""
    rgba = np.empty((base.shape[1], 4), np.float32)
    paper = np.sqrt(np.array(shading.paper, np.float32))[:, None]

    def fill(part: slice) -> None:
        colors = base[:, part]
        if details is not None and shading.shift_power:
            colors = shift_in_space(colors.T, details[0, part] ** shading.shift_power, shading.space).T
        if details is not None and shading.gain_power:
            colors = colors * searchlight_gain(details[0, part] ** (shading.gain_power / 4))
        if shading.log_exposure:
            colors = colors * math.exp(shading.log_exposure)
        if details is not None and shading.false_color != "NONE":
            colors = false_colors(details[:, part], shading).T
        elif depths is not None and shading.depth_fade:
            # Mixing square roots is close to mixing as the eye does, on white as on black.
            root = np.sqrt(np.maximum(colors, 0))
            colors = np.square(root + shading.depth_fade * depths.farness[part] * (paper - root))
        for channel, values in enumerate((*colors, 1)):
            rgba[part, channel] = values

    for_chunks(fill, len(rgba))
    return rgba


def line_radii(radii: Array | np.float32, depths: Depths | None, shading: ShadingSettings) -> Array:
    if depths is None or not shading.depth_thickness:
        return np.asarray(radii)
    scale = 1 + 0.75 * shading.depth_thickness * (1 - 2 * depths.farness)
    if depths.relative is not None:  # Perspective adds to the cue, and would bloat a line that brushes the camera.
        scale = np.minimum(scale, np.maximum(WIDEST * depths.relative, 0.1))
    scaled: Array = radii * scale
    return scaled


def opaque(colors: Array) -> Array:
    """RGB (N, 3) as float32 RGBA."""
    rgba = np.ones((len(colors), 4), np.float32)
    rgba[:, :3] = colors
    return rgba
