"""The writers remove nothing while the dependency graph is still being read."""

import bpy
import light_kit
import scenery_kit as kit
import support

from srwire_blender import api
from srwire_blender.live import write


def objects_gone_before_the_figures(monkeypatch, edit):
    """Drawing the figures walks all that the dependency graph lists. Returns also those gone in the end."""
    support.update()
    before, present = {obj.session_uid for obj in bpy.data.objects}, []
    monkeypatch.setattr(write, "draw_figures", lambda _: present.append({obj.session_uid for obj in bpy.data.objects}))
    edit()
    support.update()
    return before - present[0], before - {obj.session_uid for obj in bpy.data.objects}


def test_a_part_is_removed_last(scene, monkeypatch):
    group = kit.collection(kit.box(), spare := kit.ball())
    api.make_solid(kit.instance(group), api.add_rest_frame((0, 0, 0)))
    early, in_the_end = objects_gone_before_the_figures(monkeypatch, lambda: group.objects.unlink(spare))
    assert (len(early), len(in_the_end)) == (0, 1)


def test_a_light_helper_is_removed_last(scene, monkeypatch):
    made = light_kit.build(light_kit.world(light_kit.FLOOR, light_kit.BOX, light_kit.SUN))
    early, in_the_end = objects_gone_before_the_figures(
        monkeypatch, lambda: setattr(made[light_kit.SUN].data, "use_shadow", False)
    )
    assert (len(early), len(in_the_end)) == (0, 1)
