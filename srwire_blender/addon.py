"""Registration."""

import atexit

import bpy

from .live import handlers
from .properties.common import pointer
from .properties.object import ObjectSettings, SourceLink
from .properties.scene import HiddenSource, SceneSettings
from .ui.operators import converting, exporting, moving, teaching
from .ui.panels import main_panel, menus, object_panels, scene_panels

CLASSES = (
    SourceLink,
    ObjectSettings,
    HiddenSource,
    SceneSettings,
    converting.Convert,
    converting.ConvertCollection,
    converting.ConvertScenery,
    converting.Restore,
    converting.ShowSource,
    converting.ColorEdges,
    moving.AddRestFrame,
    moving.AppearHere,
    moving.RecordMotion,
    moving.ClearMotion,
    teaching.AddPrimitive,
    teaching.AddGhost,
    teaching.AddGuide,
    teaching.AddDiagram,
    teaching.Follow,
    teaching.OutsideView,
    teaching.SetLook,
    teaching.LoadExample,
    exporting.ExportSvg,
    exporting.Bake,
    menus.AddMenu,
    menus.ExamplesMenu,
    main_panel.MainPanel,
    object_panels.RestFramePanel,
    object_panels.ResultPanel,
    object_panels.HelperPanel,
    scene_panels.TimePanel,
    scene_panels.ObserverPanel,
    scene_panels.LookPanel,
    scene_panels.LightPanel,
    scene_panels.TeachingPanel,
    scene_panels.OutputPanel,
)
_registered = False


def register() -> None:
    global _registered
    if _registered:
        return
    for each in CLASSES:
        bpy.utils.register_class(each)
    for owner, group in ((bpy.types.Object, ObjectSettings), (bpy.types.Scene, SceneSettings)):
        owner.srwire = pointer("srwire", type=group)  # type: ignore[union-attr]
    menus.register()
    handlers.register()
    if not bpy.app.binary_path:  # As a Python module, Blender 4.5 hangs at exit while anything is registered.
        atexit.register(unregister)
    _registered = True


def unregister() -> None:
    global _registered
    if not _registered:
        return
    _registered = False
    atexit.unregister(unregister)
    handlers.unregister()
    menus.unregister()
    del bpy.types.Scene.srwire, bpy.types.Object.srwire  # type: ignore[attr-defined]
    for each in reversed(CLASSES):
        bpy.utils.unregister_class(each)
