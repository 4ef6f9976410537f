"""Example scenes. Each module's `build` fills the current, empty scene through `api`."""

import importlib
from pathlib import Path
from types import ModuleType

import bpy
from bpy.types import Scene

from ..blender.narrowing import current_scene
from ..tools.assists.tidying import tidy

SECTIONS = {
    "From the Paper": (
        "rod-along", "dice-side", "dice-oblique", "circle", "ball", "rod-hyperbola", "rod-light-rays",
        "cuboid-rod", "cube-fly-by", "sphere-fly-by", "sphere-size",
    ),
    "Line Drawings": ("monkey", "hidden-edges"),
    "Diagrams and Exercises": (
        "minkowski-rod", "minkowski-point", "exercise-rod", "exercise-sphere", "exercise-dice", "lattice",
    ),
    "Solids and Colour": ("dice-solid", "ball-solid", "rod-solid", "vienna", "star-field", "street", "valley"),
    "Real Motion": ("wheel", "cyclist", "orbit", "street-launch", "ships", "clock-row", "twins"),
    "Light on Its Way": ("late-shadow", "headlight", "flash", "red-front"),
}  # fmt: skip
NAMES = tuple(name for names in SECTIONS.values() for name in names)


def _module(name: str) -> ModuleType:
    if name not in NAMES:
        raise ValueError(f"there is no example {name!r}")
    return importlib.import_module("." + name.replace("-", "_"), __package__)


def title(name: str) -> str:
    return name.replace("-", " ").title()


def thumbnail(name: str) -> Path:
    return Path(__file__).parent / "thumbnails" / f"{name}.jpg"


def summary(name: str) -> str:
    """What to notice, as one line."""
    return " ".join((_module(name).__doc__ or "").split())


def build(name: str) -> None:
    """Build an example in the current scene, and select its main object."""
    scene = current_scene()
    scene.name = title(name)
    main = _module(name).build()
    tidy(scene)
    scene.frame_set(scene.frame_current)
    if main is not None:
        main.select_set(True)
        scene.view_layers[0].objects.active = main


def load(name: str) -> Scene:
    """Build an example in a new scene and show it. The open scene stays as it is."""
    _module(name)
    window = bpy.context.window or bpy.data.window_managers[0].windows[0]
    window.scene = scene = bpy.data.scenes.new(name)
    with bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0], collection=scene.collection):
        build(name)
    return scene
