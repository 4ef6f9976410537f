"""Warnings for those of Blender's settings under which the picture cannot be right."""

from ..blender.animation import animated_paths
from ..blender.scenes import with_backgrounds
from . import optics
from .stage import Stage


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
    for other in optics.other_views(stage.camera, stage.evaluated):
        stage.report(
            other,
            f'Multi-View renders through it with the light cone of "{stage.camera.name}"; '
            "render it by itself, or choose an Observer to accept that",
        )


def check(stage: Stage) -> None:
    _background(stage)
    _multi_view(stage)
