"""Registration."""

import atexit

import bpy

from .live import handlers
from .properties.common import pointer
from .properties.moves import MoveRecord
from .properties.object import ObjectSettings, SourceLink
from .properties.scene import HiddenSource, SceneSettings
from .tools.recording import watching
from .ui.operators import (
    converting,
    dragging,
    exporting,
    helping,
    lighting,
    moving,
    recording,
    saving,
    teaching,
    viewing,
)
from .ui.panels import gallery, lamps, main_panel, menus, object_panels, rest_frames, scene_panels, world_panel
from .ui.viewport import gizmos, overlay

CLASSES = (
    MoveRecord,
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
    recording.RecordMotion,
    recording.ClearMotion,
    recording.RecordShape,
    recording.ClearShape,
    moving.SetSpeed,
    dragging.DragVelocity,
    teaching.AddPrimitive,
    teaching.AddGhost,
    teaching.AddGuide,
    teaching.AddDiagram,
    teaching.MoveToCorner,
    teaching.AddLabel,
    teaching.AddDot,
    teaching.SetLook,
    teaching.LoadExample,
    viewing.Follow,
    viewing.OutsideView,
    viewing.BringIntoView,
    viewing.Present,
    lighting.ToggleEffect,
    lighting.TrueEffect,
    helping.ApplyRemedy,
    helping.Help,
    saving.SavePicture,
    saving.SaveMovie,
    exporting.ExportSvg,
    exporting.ExportPdf,
    exporting.ExportStrip,
    exporting.Bake,
    menus.AddMenu,
    gallery.ExamplesMenu,
    gallery.Gallery,
    gizmos.VelocityGizmo,
    gizmos.LostGizmo,
    main_panel.MainPanel,
    rest_frames.ListState,
    rest_frames.RestFrameList,
    rest_frames.RestFramesPanel,
    object_panels.RestFramePanel,
    object_panels.ResultPanel,
    object_panels.HelperPanel,
    lamps.LampsPanel,
    scene_panels.TimePanel,
    scene_panels.ObserverPanel,
    scene_panels.LookPanel,
    scene_panels.LightPanel,
    scene_panels.TeachingPanel,
    scene_panels.OutputPanel,
    world_panel.WorldPanel,
)
_registered = False


def register() -> None:
    global _registered
    if _registered:
        return
    for each in CLASSES:
        bpy.utils.register_class(each)  # type: ignore[arg-type]
    for owner, group in ((bpy.types.Object, ObjectSettings), (bpy.types.Scene, SceneSettings)):
        owner.srwire = pointer("srwire", type=group)  # type: ignore[union-attr]
    bpy.types.WindowManager.srwire = pointer("srwire", type=rest_frames.ListState)  # type: ignore[attr-defined]
    menus.register()
    overlay.register()
    handlers.register()
    watching.register()
    if not bpy.app.binary_path:  # As a Python module, Blender 4.5 hangs at exit while anything is registered.
        atexit.register(unregister)
    _registered = True


def unregister() -> None:
    global _registered
    if not _registered:
        return
    _registered = False
    atexit.unregister(unregister)
    watching.unregister()
    handlers.unregister()
    overlay.unregister()
    menus.unregister()
    gallery.free_thumbnails()
    del bpy.types.Scene.srwire, bpy.types.Object.srwire, bpy.types.WindowManager.srwire  # type: ignore[attr-defined]
    for each in reversed(CLASSES):
        bpy.utils.unregister_class(each)  # type: ignore[arg-type]
