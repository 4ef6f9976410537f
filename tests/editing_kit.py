"""Selecting and editing as an artist does."""

import bpy
import numpy as np
import support

from srwire_blender import api
from srwire_blender.live import handlers


def select(*objects):
    """The last becomes active."""
    bpy.ops.object.select_all(action="DESELECT")
    for obj in objects:
        obj.hide_set(False)
        obj.select_set(True)
        bpy.context.view_layer.objects.active = obj


def picture():
    """The points of every mesh and curve that a render would show, in the world."""
    support.update()
    shown = (obj for obj in bpy.context.scene.objects if not obj.hide_render and obj.srwire.role != "PROBE")
    return np.concatenate([np.zeros((0, 3)), *(points for obj in shown for points in support.drawn(obj))])


def assert_picture(expected):
    support.assert_same_set(picture(), expected)
    assert api.problems() == []


def as_in_the_window(edit):
    """There, Blender stores an operator's undo step first and calls the handlers afterwards."""
    with handlers.paused():
        edit()
        bpy.ops.ed.undo_push()
    api.problems()


def through_undo_and_redo(edit, expected):
    """Make an edit, and check the picture after it, before it, and after it again."""
    before = picture()
    as_in_the_window(lambda: None)
    as_in_the_window(edit)
    assert_picture(expected)
    as_in_the_window(lambda: None)
    for step, wanted in (("undo", expected), ("undo", before), ("redo", expected), ("redo", expected)):
        getattr(bpy.ops.ed, step)()
        support.assert_same_set(picture(), wanted)


class History:
    """Undo and redo, as far as there are steps."""

    def start_history(self):
        self.behind = self.ahead = 0
        bpy.ops.ed.undo_push()

    def push(self):
        bpy.ops.ed.undo_push()
        self.behind, self.ahead = min(self.behind + 1, 20), 0

    def undo(self):
        if self.behind:
            bpy.ops.ed.undo()
            self.behind, self.ahead = self.behind - 1, self.ahead + 1

    def redo(self):
        if self.ahead:
            bpy.ops.ed.redo()
            self.behind, self.ahead = self.behind + 1, self.ahead - 1
