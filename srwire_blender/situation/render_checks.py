"""Warnings for those of Blender's settings under which the picture cannot be right."""

from ..blender.animation import animated_paths
from ..blender.scenes import freestyle_line_sets, rendered_layers, with_backgrounds
from . import cameras
from .situation import Stage


def _background(stage: Stage) -> None:
    for background in with_backgrounds(stage.scene)[1:]:
        missing = animated_paths(background) - animated_paths(stage.scene)
        if keyed := sorted(path for path in missing if path.startswith("srwire.")):
            stage.report(
                stage.scene,
                f'its Background Scene "{background.name}" animates {keyed[0]}, which counts only there; '
                "animate it in this scene too",
            )


def _multi_view(stage: Stage) -> None:
    if stage.camera is None or stage.settings.observer is not None or not stage.groups:
        return
    for other in cameras.other_views(stage.camera, stage.evaluated):
        stage.report(
            other,
            f'Multi-View renders through it with the light cone of "{stage.camera.name}"; '
            "render it by itself, or choose an Observer to accept that",
        )


def _freestyle(stage: Stage) -> None:
    unlimited = any(not each.select_by_collection for each in freestyle_line_sets(stage.scene))
    if unlimited and "FIGURE" in stage.cache.roles.values():
        stage.report(stage.scene, "Freestyle outlines captions and diagrams too; limit its line sets to a collection")


def _curves(stage: Stage) -> None:
    layers = rendered_layers(stage.scene)
    dropped = stage.scene.render.engine == "CYCLES" and layers and not any(layer.use_strand for layer in layers)
    if dropped and "WIRE" in stage.cache.roles.values():
        stage.report(stage.scene, "its wires are not rendered, as Curves is off under View Layer > Filter")


def _motion_blur(stage: Stage) -> None:
    """Cycles samples geometry over the shutter, but not the numbers in a shader."""
    if not (stage.ray_traced and stage.evaluated.render.use_motion_blur and stage.settings.follow_timeline):
        return
    observer = stage.observer()
    travels = observer is not None and stage.settings.observer_travels and any(observer.velocity)
    if travels or any(stage.velocity(group).any() for group in stage.groups):
        stage.report(stage.scene, "Motion Blur cannot show the flight in the ray-traced view; switch one of them off")


def check(stage: Stage) -> None:
    _freestyle(stage)
    _curves(stage)
    _motion_blur(stage)
    _background(stage)
    _multi_view(stage)
