"""A long seeded session. After every operation each result is right or warned of, and the sources are whole."""

import random
from contextlib import nullcontext

import bpy
import numpy as np
import pytest
import reference
import support
from editing_kit import History

from srwire_blender import api
from srwire_blender.live import cache, handlers

CORNERS = np.array([(x, y, z) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)], float)


def having(*roles):
    return [obj for obj in bpy.context.scene.objects if obj.srwire.role in roles and obj.type != "CAMERA"]


class Session(History):
    def __init__(self, path):
        self.random, self.path = random.Random(20), path
        self.start_history()

    def vector(self, size):
        return [self.random.uniform(-size, size) for _ in range(3)]

    def pick(self, *roles):
        """Select one object at random; None if there is none."""
        found = having(*roles)
        obj = self.random.choice(found) if found else None
        for each in bpy.context.selected_objects:
            each.select_set(False)
        if obj:
            obj.hide_set(False)
            obj.select_set(True)
            bpy.context.view_layer.objects.active = obj
        return obj

    def convert(self):
        fresh = len(having("NONE")) < 4
        source = support.cube(location=self.vector(3)) if fresh else self.pick("NONE")
        few = len(having("REST_FRAME")) < 3
        rest = api.add_rest_frame(self.vector(0.55), self.vector(2)) if few else self.pick("REST_FRAME")
        if len(having("WIRE", "SOLID")) < 6:
            api.make_wire(source, rest, segments=1) if self.random.random() < 0.5 else api.make_solid(source, rest, 0)

    def restore(self):
        if self.pick("WIRE", "SOLID"):
            bpy.ops.srwire.restore()

    def duplicate(self):
        if len(having("WIRE", "SOLID")) < 6 and self.pick("WIRE", "SOLID"):
            bpy.ops.object.duplicate(linked=self.random.random() < 0.5)
            bpy.context.object.location = self.vector(2)

    def rename(self):
        if obj := self.pick("NONE", "WIRE", "SOLID", "REST_FRAME"):
            obj.name = self.random.choice(["a", "ß", "Cube", "Cube Wire"])

    def delete(self):
        if obj := self.pick("NONE", "WIRE", "SOLID", "REST_FRAME"):
            bpy.ops.object.delete() if self.random.random() < 0.5 else bpy.data.objects.remove(obj)

    def move(self):
        if obj := self.pick("NONE", "REST_FRAME"):
            obj.location = self.vector(3)

    def switch_doppler(self):
        bpy.context.scene.srwire.doppler ^= True

    def paint(self):
        if obj := self.pick("NONE"):
            obj.active_material = support.glowing([abs(each) for each in self.vector(1)])

    def change_frame(self):
        bpy.context.scene.frame_set(self.random.randrange(250))

    def save(self):
        bpy.ops.wm.save_as_mainfile(filepath=str(self.path))

    def load(self):
        if self.path.exists():
            bpy.ops.wm.open_mainfile(filepath=str(self.path))
            self.start_history()

    def step(self):
        own = [self.convert, self.convert, self.restore, self.change_frame]
        blenders = [self.duplicate, self.rename, self.delete, self.move, self.switch_doppler, self.paint]
        history = [self.undo, self.undo, self.redo, self.redo, self.save, self.load]
        operation = self.random.choice([*own, *blenders, *history])
        # In the window, the update comes after the undo step is stored.
        with handlers.paused() if operation in blenders else nullcontext():
            operation()
            if operation not in history:
                self.push()
        if operation in blenders:
            api.problems()


def check():
    """Returns how many results were compared with the reference."""
    support.update()
    scene, compared = bpy.context.scene, 0
    warnings, used = cache.of(scene).problems, set()
    for result in having("WIRE", "SOLID"):
        source, rest = result.srwire.source, result.srwire.rest_frame
        used.add(source)
        if source is None or rest is None:
            assert any(each.startswith(f"{result.name}: ") for each in warnings), warnings
            continue
        at_rest = CORNERS + source.location + result.location - result.srwire.anchor
        expected = reference.seen(
            at_rest, rest.srwire.velocity, support.EYE, 10 + scene.frame_current / 24, rest.location, reach=1e3
        )
        support.assert_same_set(support.points(result), expected)
        compared += 1
    for source in having("NONE"):
        np.testing.assert_array_equal([vertex.co for vertex in source.data.vertices], CORNERS)
        assert (len(source.data.polygons), len(source.modifiers), source.hide_render) == (6, 0, source in used)
    return compared


@pytest.mark.slow
def test_1000_random_operations(scene, tmp_path):
    scene.srwire.follow_timeline = True
    session, compared = Session(tmp_path / "session.blend"), 0
    for _ in range(1000):
        session.step()
        compared += check()
    assert compared > 1000
