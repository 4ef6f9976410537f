"""Finding out what other add-ons' frame handlers write, by looking at a few frames while recording."""

import numpy as np
from bpy.types import Object, Scene

from ...sources.recorded.inputs import ADD_ON, Survey, frame_handlers
from ...store.verdicts import Kind

#: So many frames are looked at.
_LOOKS = 6


class HandlerWrites:
    def __init__(self, scene: Scene, objects: list[Object], kind: Kind, frames: tuple[int, int]) -> None:
        self._scene = scene
        self._kind: Kind = kind
        # Uneven steps, so that a cycle does not look the same on all.
        spread = frames[0] + (frames[1] - frames[0]) * np.linspace(0, 1, _LOOKS) ** 1.3
        self._frames = set(np.rint(spread).tolist()) if frame_handlers() else set()
        self._first: dict[Object, dict[str, str]] = {}
        #: For each object, the labels of those of its inputs that have changed from frame to frame.
        self.labels: dict[Object, set[str]] = {obj: set() for obj in objects}

    def note(self, frame: float) -> None:
        """Call it on each frame."""
        if frame in self._frames:
            survey = Survey(self._scene)
            for obj, labels in self.labels.items():
                values = survey.inputs(obj, self._kind).values
                labels.update(label for label, _ in values.items() ^ self._first.setdefault(obj, values).items())

    def moves(self, obj: Object) -> bool:
        """Whether a handler changes an object. Most know only whole frames, as a simulation does."""
        return are_inputs(self.labels[obj])


def are_inputs(labels: set[str]) -> bool:
    """Whether handlers write more than their own add-on's settings."""
    return any(not label.startswith(ADD_ON) for label in labels)
