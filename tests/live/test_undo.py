"""In the window, Blender stores an undo step first and calls the handlers afterwards."""

import bpy
import numpy as np
import pytest
import scenery_kit
import support

from srwire_blender import api
from srwire_blender.live import handlers, update


def as_in_the_window(edit):
    with handlers.paused():
        edit()
        bpy.ops.ed.undo_push()
    assert api.problems() == []


def named(name):
    return bpy.data.objects[name]


def switch(**settings):
    for name, value in settings.items():
        setattr(bpy.context.scene.srwire, name, value)


def another_material():
    named("Cube").data.materials[0] = scenery_kit.chequered()


def instances():
    support.cube(size=0.3).parent = named("Cube")
    named("Cube").instance_type = "VERTS"


def linked_duplicate():
    bpy.context.scene.collection.objects.link(named("Cube Solid").copy())


EDITS = {
    "doppler": lambda: switch(doppler=True),
    "false colour": lambda: switch(false_color="DOPPLER"),
    "ray-traced": lambda: switch(ray_traced=True),
    "caption": lambda: switch(caption=True),
    "another material": another_material,
    "instances": instances,
    "linked duplicate": linked_duplicate,
    "deleted result": lambda: bpy.data.objects.remove(named("Cube Solid")),
}


def state():
    """As the window would draw it: a call to the API might itself catch up."""
    support.update()
    return {
        obj.name: (obj.hide_render, [each.name for each in obj.material_slots], [each.name for each in obj.modifiers])
        for obj in bpy.context.scene.objects
    }


@pytest.mark.parametrize("edit", EDITS)
def test_undo_and_redo_also_cover_what_the_update_made_of_an_edit(scene, edit):
    cube = support.cube()
    cube.data.materials.append(support.glowing((1, 0, 0)))
    api.make_solid(cube, api.add_rest_frame(support.BETA))
    for _ in range(3):  # Until Blender finds nothing changed from one step to the next.
        as_in_the_window(lambda: None)
    before, picture = state(), support.render()
    as_in_the_window(lambda: None)
    as_in_the_window(EDITS[edit])
    after = state()
    as_in_the_window(lambda: None)
    for step, expected in (("undo", after), ("undo", before), ("redo", after), ("undo", before)):
        getattr(bpy.ops.ed, step)()
        assert state() == expected
    np.testing.assert_allclose(support.render(), picture, atol=0.02)


@pytest.mark.parametrize("global_undo", [True, False])
@pytest.mark.parametrize("dirty", [True, False])
def test_undo_leaves_the_preferences_as_they_were(moving_cube, global_undo, dirty):
    preferences = bpy.context.preferences
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo_push()
    try:
        preferences.edit.use_global_undo, preferences.is_dirty = global_undo, dirty
        bpy.ops.ed.undo()
        assert (preferences.edit.use_global_undo, preferences.is_dirty) == (global_undo, dirty)
    finally:
        preferences.edit.use_global_undo = True


def test_a_step_that_was_stored_before_its_update_is_updated_at_once(moving_cube):
    as_in_the_window(lambda: switch(time=11))
    as_in_the_window(lambda: switch(time=12))
    bpy.ops.ed.undo()
    support.assert_seen(named("Cube Wire"), named("Cube"), time=11)


def test_unsaved_painting_outlasts_an_undo(moving_cube):
    image = bpy.data.images.new("Painted", 2, 2)
    image.use_fake_user, image.pixels = True, [0, 1, 0, 1] * 4
    as_in_the_window(lambda: switch(time=11))
    as_in_the_window(lambda: switch(time=12))
    bpy.ops.ed.undo()
    assert bpy.data.images["Painted"].pixels[:] == (0, 1, 0, 1) * 4


def test_an_undo_runs_one_update(moving_cube, monkeypatch):
    as_in_the_window(lambda: switch(time=11))
    as_in_the_window(lambda: switch(time=12))
    runs, run = [], update.run
    monkeypatch.setattr(update, "run", lambda due: runs.append(due.editing) or run(due))
    bpy.ops.ed.undo()
    support.update()
    assert runs == [True]
