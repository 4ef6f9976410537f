"""A seeded walk of an artist's edits, over instancers, particles, lamps and recordings.

It runs as a process of its own, since a fault may crash Blender: python tests/random_edits.py SEED STEPS FOLDER
"""

import os
import random
import sys
import traceback
from contextlib import nullcontext, suppress
from pathlib import Path

import bpy
import numpy as np
import scenery_kit as kit
import support
from editing_kit import History, select

from srwire_blender import api
from srwire_blender.blender.scenes.evaluation import datablocks_in_file
from srwire_blender.live import cache, handlers, update, write

RESULTS = ("WIRE", "SOLID")
MOVABLE = ("NONE", "REST_FRAME", *RESULTS)
FRAMES = 8


def having(*roles):
    objects = bpy.context.view_layer.objects
    return sorted((obj for obj in objects if obj.srwire.role in roles and obj.type != "CAMERA"), key=lambda x: x.name)


def scatter(location):
    def build(graph, _geometry):
        return kit.on_grid(graph, graph.out("GeometryNodeMeshCube", (0.2, 0.2, 0.2)), 2, 1)

    return kit.with_nodes(kit.box(kit.matte(), location, 1), build)


def emitter(location):
    obj = kit.box(None, location, 1)
    member = kit.box(kit.matte(), (0, 0, 0), 0.2)
    kit.collection(member)
    kit.particles(obj, count=6, frame_start=2, frame_end=4, lifetime=3, render_type="OBJECT", instance_object=member)
    return obj


def instancer(location):
    return kit.instance(kit.collection(kit.box(kit.chequered(), (0, 0, 0), 0.5)), location)


def keyed(location):
    obj = kit.box(None, location, 0.7)
    support.key(obj, "delta_location", {1: (0, 0, 0), FRAMES: (0.05, 0, 0)})
    return obj


def waving(location):
    obj = kit.box(kit.matte(), location, 0.7)
    obj.modifiers.new("Wave", "WAVE").height = 0.01
    return obj


def lamp(location):
    return support.add("Lamp", bpy.data.lights.new("Lamp", "SUN"), location)


KINDS = (scatter, scatter, emitter, instancer, keyed, waving, lamp)


def shown():
    """By a result's `session_uid`, the corners of the box around what is drawn for it."""
    support.update()
    drawn = {obj.session_uid: support.drawn(obj) for obj in having(*RESULTS) if obj.srwire.source}
    points = {uid: np.concatenate(parts) for uid, parts in drawn.items() if parts}
    return {uid: np.array([each.min(axis=0), each.max(axis=0)]) for uid, each in points.items()}


def assert_alike(now, before):
    assert now.keys() == before.keys()
    for uid, box in now.items():
        np.testing.assert_allclose(box, before[uid], atol=0.02, rtol=0.002)


class Artist(History):
    def __init__(self, seed, folder):
        self.random, self.path = random.Random(seed), folder / "walk.blend"
        scene = support.fresh_scene()
        scene.frame_end, scene.srwire.follow_timeline, scene.srwire.light_speed = FRAMES, True, 6
        support.quick_render(scene, (8, 6), 1)
        sources = [kind(self.vector(3)) for kind in KINDS]
        api.convert(sources, api.add_rest_frame(support.BETA), "SOLID")
        api.record_motion(sources[4])
        api.record_shape(sources[5])
        self.start_history()

    def vector(self, size):
        return [self.random.uniform(-size, size) for _ in range(3)]

    def pick(self, *roles, most=1):
        """Select some objects at random."""
        found = having(*roles)
        chosen = self.random.sample(found, min(self.random.randint(1, most), len(found)))
        select(*chosen)
        return chosen

    def convert(self):
        if len(having(*RESULTS)) < 8:
            new = [self.random.choice(KINDS)(self.vector(3))] if len(having("NONE")) < 10 else self.pick("NONE")
            rest = (having("REST_FRAME")[2:] and self.pick("REST_FRAME")) or [api.add_rest_frame(self.vector(0.4))]
            with suppress(ValueError):  # A lamp alone, for one.
                api.convert(new, rest[0], self.random.choice(RESULTS))

    def restore(self):
        if chosen := self.pick(*RESULTS):
            api.restore(*chosen)

    def record(self):
        sources = [obj.srwire.source for obj in self.pick(*RESULTS) if obj.srwire.source]
        action = self.random.choice((api.record_motion, api.record_shape, api.clear_motion, api.clear_shape))
        with suppress(ValueError):  # Particles cannot be recorded, for one.
            for source in sources:
                action(source)

    def change_frame(self):
        bpy.context.scene.frame_set(self.random.randint(1, FRAMES))

    def render(self):
        bpy.context.scene.render.use_motion_blur = self.random.random() < 0.5
        bpy.ops.render.render()

    def move(self):
        if self.pick(*MOVABLE, most=4):
            bpy.ops.transform.translate(value=self.vector(0.5))

    def duplicate(self):
        if len(having(*RESULTS)) < 8 and self.pick(*MOVABLE, most=3):
            bpy.ops.object.duplicate(linked=self.random.random() < 0.5)

    def delete(self):
        if chosen := self.pick(*MOVABLE, "PROBE", "LIGHTING", "PORTAL", "FIGURE"):
            bpy.ops.object.delete() if self.random.random() < 0.5 else bpy.data.objects.remove(chosen[0])

    def join(self):
        if len(self.pick("NONE", *RESULTS, most=3)) > 1 and bpy.ops.object.join.poll():
            bpy.ops.object.join()

    def drop_modifiers(self):
        for obj in self.pick("NONE", *RESULTS):
            obj.modifiers.clear()

    def switch(self):
        settings = bpy.context.scene.srwire
        name = self.random.choice(("doppler", "ray_traced", "caption"))
        setattr(settings, name, not getattr(settings, name))

    def purge(self):
        bpy.data.orphans_purge(do_recursive=True)

    def parent(self):
        if len(self.pick(*MOVABLE, most=3)) > 1:
            with suppress(RuntimeError):  # A loop of parents.
                bpy.ops.object.parent_set(keep_transform=True)

    def unparent(self):
        if self.pick(*MOVABLE, most=4):
            bpy.ops.object.parent_clear(type="CLEAR_KEEP_TRANSFORM")

    def apply(self):
        if self.pick("REST_FRAME", *RESULTS, most=2):
            with suppress(RuntimeError):  # Shared data.
                bpy.ops.object.transform_apply()

    def reopen(self):
        support.reopen(self.path)
        self.start_history()

    def step(self):
        own = [self.convert, self.convert, self.restore, self.record, self.change_frame, self.render]
        harmless = [self.parent, self.unparent, self.apply, self.purge]
        blenders = [self.move, self.duplicate, self.delete, self.delete, self.join, self.drop_modifiers, self.switch]
        history = [self.undo, self.undo, self.redo, self.reopen]
        edit = self.random.choice([*own, *harmless, *blenders, *history])
        print(edit.__name__, end=" ", flush=True)
        before = shown() if edit in harmless and not has_recordings() else None
        # In the window, the update comes after the undo step is stored.
        with nullcontext() if edit in own + history else handlers.paused():
            edit()
            if edit not in history:
                self.push()
        print([obj.name for obj in bpy.context.selected_objects], flush=True)
        check(before)


def has_recordings():
    """A new parent may change what a recording means."""
    return any("srwire_path" in obj or obj.srwire.shape_recording for obj in bpy.context.scene.objects)


def check(before):
    failures = [each for each in api.problems() + handlers.render_problems if "update failed" in each]
    assert failures + removals == []
    now = shown()
    if before is not None:
        assert_alike(now, before)
    in_use = {source for obj in having(*RESULTS) for source in [obj.srwire.source, *sources_beyond_the_first(obj)]}
    for obj in having("NONE"):
        assert obj.hide_render == (obj in in_use), obj.name
    cache.forget()
    handlers.refresh()
    assert_alike(shown(), now)


def sources_beyond_the_first(result):
    return [link.object for link in result.srwire.extra_sources]


removals = []


def watch_for_removals():
    """Note if an update removes anything while it still uses the dependency graph."""
    read, remove_unused, present = update.read, write._remove_unused, set()

    def in_file():
        return {uid for kind in datablocks_in_file() for uid in np.frombuffer(kind, np.int32).tolist()}

    def start_reading(due):
        present.clear()
        present.update(in_file())
        read(due)

    def finish_writing(due):
        removals.extend(present - in_file())
        remove_unused(due)

    update.read, write._remove_unused = start_reading, finish_writing


if __name__ == "__main__":
    status = 0
    try:
        watch_for_removals()
        artist = Artist(int(sys.argv[1]), Path(sys.argv[3]))
        for _ in range(int(sys.argv[2])):
            artist.step()
        print("finished", flush=True)
    except Exception:
        traceback.print_exc()
        status = 1
    os._exit(status)
