"""Some builds of Blender have no denoiser, and refuse to render a scene that asks for one."""

import importlib

from bpy.types import Scene

from ..narrowing import has_property

#: The custom property of an example that holds how many samples it needs without a denoiser.
PLAIN_SAMPLES = "srwire_samples_without_denoiser"


def has_denoiser() -> bool:
    return bool(importlib.import_module("_cycles").with_openimagedenoise)


def would_fail(scene: Scene) -> bool:
    cycles = getattr(scene, "cycles", None)
    return cycles is not None and cycles.use_denoising and not has_denoiser() and cycles.denoiser != "OPTIX"


def adapt_example(scene: Scene) -> None:
    cycles = getattr(scene, "cycles", None)
    if cycles is not None and has_property(scene, PLAIN_SAMPLES) and would_fail(scene):
        cycles.use_denoising = False
        cycles.samples = max(cycles.samples, scene[PLAIN_SAMPLES])
