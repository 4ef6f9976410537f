"""Warnings for those of Blender's settings under which the picture cannot be right."""

from ..blender.animation import animated_paths
from ..blender.scenes import with_backgrounds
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


def check(stage: Stage) -> None:
    _background(stage)
